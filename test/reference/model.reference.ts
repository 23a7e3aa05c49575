import * as z from "zod";
import { modelSchema } from "../../twin/model/schema.ts";
import type { Reference } from "./documents.ts";

const schema = z.toJSONSchema(modelSchema, {
  io: "input",
  target: "draft-7",
  // A point is read-only to TypeScript, not to the user's editor.
  override: ({ jsonSchema }) => delete jsonSchema.readOnly,
});

export default {
  path: "docs/model.schema.json",
  render: () => `${JSON.stringify(schema, null, 2)}\n`,
} satisfies Reference;
