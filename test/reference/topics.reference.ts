// docs/topics.md: its tables of fields come from the schemas that check the messages, and so cannot drift from them.
import { z } from "zod";
import { LONGEST_REQUEST } from "../../bridge/live/planning/request.ts";
import { LARGEST_MESSAGE, RATE_LIMITS } from "../../bridge/mqtt/inbox.ts";
import { TOPICS } from "../../bridge/mqtt/messages/catalogue.ts";
import { MAX_DURATION, MAX_WAYPOINTS } from "../../bridge/mqtt/messages/commands.ts";
import { MAX_BATCH } from "../../bridge/mqtt/messages/inputs.ts";
import { TOPIC_NAMES, type TopicName } from "../../bridge/mqtt/messages/topics.ts";
import { table } from "../validation/page.ts";
import type { Reference } from "./documents.ts";

type Schema = z.core.JSONSchema.JSONSchema;

const number = (value: number) => value.toLocaleString("en-GB");

const INTRODUCTION = `# MQTT topics

An arm's topics lie under \`softarm/<id>/\`, where the id is \`arm\` unless [\`run --id\`](running.md) gives another.
Payloads are JSON, in SI units and radians; x runs along the arm, y is up, and angles are anticlockwise.
[asyncapi.json](asyncapi.json) has the same information, for code generators and other tools. Later versions may add fields, so ignore those that you do not know.

\`\`\`sh
mosquitto_sub -t softarm/arm/state
mosquitto_pub -t softarm/arm/load -m '{"force_y": -50}'
mosquitto_pub -t softarm/arm/command -m '{"type": "stop"}'
\`\`\``;

const LIMITS = `The twin publishes with QoS 0 and keeps nothing for later. A message that is malformed or over a limit is counted in
\`status\` and dropped. One message may have ${LARGEST_MESSAGE / 2 ** 20} MB and ${number(MAX_BATCH)} samples. Each topic may carry 4 MB a second.
A burst may have as many messages and bytes as are allowed in five seconds.`;

const NOTES: Partial<Record<TopicName, string>> = {
  angle: `Send \`t\` if you can. A sample with no \`t\` gets its time of arrival, as a Unix time. If such samples come regularly, the jitter
in these times is smoothed. The first 0.35 s of samples are delayed, to measure their rate. A retained angle is dropped, because it is old. The topic is read only with \`--source mqtt\`.`,
  input: `\`{"t": 1.25, "left": 3.1, "air": "20 kPa"}\`. A bare number is in N, m or Pa. A sample need not have all the inputs, so
each input can have its own rate. A sample with an unknown name is dropped, and so is a retained sample. See [tendons and chambers](actuators.md).`,
  load: "`{}` removes the load. A plan allows for the load that is on the tip when the plan is made.",
  state: `Each marker adds \`NAME_ux\` and \`NAME_uy\`, and in a solid \`NAME_uz\`: its displacement in m. Each tendon and chamber
adds its input under \`NAME\`, and the arm's response under \`NAME_length\`, \`NAME_tension\` or \`NAME_volume\`:
[their units and signs](actuators.md#columns).`,
  command: `\`\`\`sh
mosquitto_pub -q 1 -t softarm/arm/command \\
  -m "{\\"type\\": \\"move\\", \\"to\\": 0.785, \\"duration\\": 0.4, \\"id\\": \\"$RANDOM\\", \\"expires\\": $(($(date +%s) + 5))}"
\`\`\`

- \`move\`, \`hold\` and switching \`damp\` on need \`--allow-motion\`.
- \`expires\` is compared with the twin's clock, from the command's arrival until its plan is ready. Allow a few seconds for planning, plus
  half of the move's duration. If the motor was off, the move then starts 0.5 s later.
- A request may have up to ${MAX_WAYPOINTS} waypoints in \`via\`. Each \`duration\` or \`dwell\` may be up to ${MAX_DURATION} s, and their sum up to ${LONGEST_REQUEST} s.
- A move from rest is refused if the motor turns by more than 1° while the move is being planned.
- \`stop\` works even if its other fields are wrong, or if too many messages come. In the second case it may get no reply. It also
  cancels all planning for its arm.
- \`status.motion.moves\` shows when and how a move has ended.`,
  reply: table(
    ["Reason", "The command"],
    [
      ["`invalid`", "does not fit its schema, or expires more than an hour ahead"],
      ["`retained`", "was published with the retain flag"],
      ["`expired`", "came after its expiry, or was planned too late"],
      ["`repeated`", "has the id of an earlier one that has not expired"],
      ["`not_allowed`", "needs `--allow-motion`, a motor that can be driven, or a new zero"],
      ["`stale`", "came while the angle was stale"],
      ["`limits`", "cannot be met within the limits, or is more than a whole turn and no angle limit is set"],
      ["`busy`", "came during another move: send `stop` first, or set `replace`"],
      ["`failed`", "was stopped before it began, or the planner or the motor failed"],
      ["`replaced`", "was replaced by a later move before it began"],
    ],
  ),
  status: "It is published four times a second, and immediately when the motion's state changes.",
  setpoint: `With \`--source mqtt\`, setpoints go out every 2 ms during a move, and once for \`hold\`. A motor that takes them
should send angles that do not wrap: from a reading of 6.28, a move to 0 is a whole turn.`,
  alarm:
    "An alarm [clears](running.md#right-and-on-time) when its value has stayed within the limit for a time. `status.alarms` lists the active ones for clients that connect later.",
};

/** Lists whose items are the messages of another topic, and are described there. */
const REPEATED_ELSEWHERE = ["alarms", "measured"];

function rowsOf(schema: Schema, prefix = ""): string[][] {
  return Object.entries((schema.properties ?? {}) as Record<string, Schema>).flatMap(([name, field]) => {
    if (field.const !== undefined) return [];
    const [, meaning, unit = ""] = /^(.*?)(?: \[(.*)\])?$/.exec(field.description ?? "") as RegExpExecArray;
    const kind = field.enum?.map((value) => `\`${value}\``).join(", ") ?? (unit.replace(/^1$/, "ratio") || field.type);
    const label = `\`${prefix}${name}\`${schema.required?.includes(name) ? "" : " (optional)"}`;
    const inner =
      field.items && !REPEATED_ELSEWHERE.includes(name)
        ? rowsOf(field.items as Schema, `${prefix}${name}[].`)
        : rowsOf(field, `${prefix}${name}.`);
    return [[label, field.type === "array" && unit ? `list, ${kind}` : String(kind), meaning], ...inner];
  });
}

/** A table for each form of a message. A row that an earlier form has is only named. */
function formsOf(schema: Schema) {
  const forms = ((schema.anyOf ?? schema.oneOf ?? [schema]) as Schema[]).filter(({ properties }) => properties);
  const shown = new Set<string>();
  return forms.flatMap((form) => {
    const tag = Object.entries(form.properties as Record<string, Schema>).find(
      ([, field]) => field.const !== undefined,
    );
    const all = rowsOf(form);
    const [old, rows] = [true, false].map((isOld) => all.filter((row) => shown.has(String(row)) === isOld));
    for (const row of rows) shown.add(String(row));
    const asAbove = old.flatMap(([label]) => (label.includes("[]") ? [] : label.split(" ")[0])).join(", ");
    const heading = tag && `**\`"${tag[0]}": ${JSON.stringify(tag[1].const)}\`.** ${form.description}.`;
    return [
      heading && heading + (asAbove && ` As above: ${asAbove}.`),
      rows.length > 0 && table(["Field", "Unit or kind", "Meaning"], rows),
    ];
  });
}

function render() {
  const overview = TOPIC_NAMES.map((name) => {
    const { direction, retained } = TOPICS[name];
    const limit = name in RATE_LIMITS ? number(RATE_LIMITS[name as keyof typeof RATE_LIMITS]) : "";
    return [`[\`${name}\`](#${name})`, direction + (retained ? ", retained" : ""), limit];
  });
  const sections = TOPIC_NAMES.flatMap((name) => {
    const schema = z.toJSONSchema(TOPICS[name].schema, { io: "input" });
    return [`## ${name}`, `${schema.description}.`, ...formsOf(schema), NOTES[name]];
  });
  const parts = [INTRODUCTION, table(["Topic", "Direction", "Most messages a second"], overview), LIMITS, ...sections];
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}

export default { path: "docs/topics.md", render } satisfies Reference;
