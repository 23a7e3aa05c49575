// A recording is a CSV log of angles and measurements, with the other inputs as comment lines in their places.
import { InputError } from "../../twin/errors.ts";
import { CHANNELS } from "../../twin/observer/measurement.ts";
import type { Input } from "../lockstep/input.ts";

const VERSION = 1;
export const TITLE = "softarm recording";

/** What the twin was, by name: its `engine`, and the fingerprints of its `model` and `residual`. */
export type Provenance = Readonly<Record<string, string | undefined>>;

export function formatHead(provenance: Provenance): string {
  const facts = Object.entries(provenance).flatMap(([name, value]) => (value ? [`# ${name} ${value}\n`] : []));
  return `# ${TITLE} ${VERSION}\n${facts.join("")}t,angle,${CHANNELS.join(",")}\n`;
}

/** From the comments above a log's header; undefined for a log that is no recording. */
export function parseHead(comments: readonly string[]): Provenance | undefined {
  const title = comments.find((comment) => comment.startsWith(TITLE));
  if (!title) return undefined;
  const version = title.slice(TITLE.length).trim();
  if (Number.parseInt(version, 10) !== VERSION) {
    throw new InputError(`It is a recording of version ${version}, and this softarm reads ${VERSION}. Upgrade it.`);
  }
  return Object.fromEntries(comments.map(words));
}

const NO_MEASUREMENT = ",".repeat(CHANNELS.length);

/** One line. Every number reads back as the same double. */
export function formatInput(input: Input): string {
  switch (input.kind) {
    case "angle":
      return `${input.t},${input.angle}${NO_MEASUREMENT}\n`;
    case "measurement":
      return `${input.sample.t},,${CHANNELS.map((name) => input.sample[name]).join(",")}\n`;
    case "load":
      return `# load ${input.x} ${input.y}\n`;
    case "restart":
      return "# restart\n";
  }
}

/** The input that a recording's comment stands for; undefined for a remark. */
export function parseEvent(comment: string, line: number): Input | undefined {
  const [name, ...values] = words(comment);
  if (name === "restart" && values.length === 0) return { kind: "restart" };
  if (name !== "load") return undefined;
  const [x, y] = values.map(Number);
  if (values.length === 2 && Number.isFinite(x) && Number.isFinite(y)) return { kind: "load", x, y };
  throw new InputError(`Line ${line}: a load is two forces in N, such as "# load 0 -5".`);
}

/** A spreadsheet pads every line with separators. */
function words(comment: string): string[] {
  return comment.replace(/[,;\s]+$/, "").split(/\s+/);
}
