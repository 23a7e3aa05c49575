// The inverse statics, as a request's fields and as their answer.
import { z } from "zod";
import { quantity, series } from "./fields.ts";

const inputs = (description: string): z.ZodRecord<z.ZodString, z.ZodNumber> =>
  z.record(z.string(), z.number()).describe(`${description}, by the name of the tendon or chamber [N, m or Pa]`);

export const reachFields = {
  to: series("Where the tip should be: x, y and, for a solid, z. It is a position, not a displacement", "m")
    .min(2)
    .max(3),
  frame: z.enum(["model", "camera"]).optional().describe("camera is that of the model's basePose; model by default"),
  fixed_angle: quantity("Holds the pivot here; without it, the twin's own limits apply", "rad").optional(),
  min_inputs: inputs("The lowest inputs, instead of the model's").optional(),
  max_inputs: inputs("The highest inputs").optional(),
  tolerance: quantity("The distance that counts as reached; 0.001 by default", "m").positive().optional(),
};
export const reachRequestSchema = z.strictObject(reachFields);
/** The fields of [the `reach` command](topics.md#command), without `type`, `id` and `expires`. */
export type ReachFields = z.infer<typeof reachRequestSchema>;

export const reachSchema = z
  .object({
    reached: z.boolean().describe("If false, tip is the nearest point that can be reached"),
    angle: quantity("The pivot's angle", "rad"),
    inputs: inputs("The inputs"),
    tip: series("Where the tip rests with that angle and those inputs", "m"),
    distance: quantity("The distance from there to the target", "m"),
    engine: z.enum(["fe", "surrogate"]).describe("What computed the tip"),
    at_limit: z.array(z.string()).describe("If it is not reached: what is at the end of its range"),
    slack: z.array(z.string()).describe("The length-driven tendons that have no tension"),
    depends_on_path: z
      .boolean()
      .describe("The arm has more than one rest shape there; tip is for a slow change from its present state"),
    warnings: z.array(z.string()).describe("Messages to show to the user"),
  })
  .describe("The angle and inputs that put the tip at a point, or nearest to it");
/** The answer to `reach`, with the fields that it has in [a reply](topics.md#reply). */
export type ReachMessage = z.infer<typeof reachSchema>;
