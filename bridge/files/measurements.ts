import {
  CHANNEL_NAMES,
  type ChannelName,
  channelNamesOf,
  type Measurements,
} from "../../twin/calibration/measurements.ts";
import { InputError } from "../../twin/errors.ts";
import { inputDimension } from "../../twin/model/columns.ts";
import type { Model } from "../../twin/model/model.ts";
import { naming } from "./errors.ts";
import { columnName } from "./input-columns.ts";
import type { LogOptions } from "./log/headings.ts";
import { readLog } from "./log.ts";
import { note } from "./notes.ts";
import { parseEvent, parseHead } from "./recording.ts";

export interface MeasurementOptions extends LogOptions {
  /** s of the log's time, the part to read */
  readonly since?: number;
  readonly until?: number;
  /** With it, a solid's z and the markers are read too. */
  readonly model?: Model;
}

/** In lower case, as --column and --unit give them. */
export function columnsToFit(model?: Model): readonly ChannelName[] {
  return model ? channelNamesOf(model).map((name) => name.toLowerCase() as ChannelName) : CHANNEL_NAMES;
}

/** The columns that a calibration can use, from a log or a recording. */
export async function readMeasurements(
  path: string,
  options: MeasurementOptions,
  needsChannel = true,
): Promise<Measurements> {
  const { column, unit, model, since = -Infinity, until = Infinity } = options;
  const names = columnsToFit(model);
  const inputs = (model?.actuators ?? []).map(columnName);
  const remarks: [text: string, line: number][] = [];
  const { columns, comments } = await readLog(path, {
    column,
    unit,
    required: ["t"],
    optional: ["angle", ...names, ...inputs],
    dimensions: new Map(model?.actuators?.map((actuator, k) => [inputs[k], inputDimension(actuator)])),
    anyOf: needsChannel ? names : undefined,
    progress: "Reading",
    onComment: (text, line) => remarks.push([text, line]),
  });
  return naming(path, () => {
    const events = parseHead(comments) ? remarks.map((remark) => parseEvent(...remark)) : [];
    if (events.some((event) => event?.kind === "load" && (event.x !== 0 || event.y !== 0 || event.z))) {
      note(
        `${path} records a load on the tip, which the fit does not apply. Leave that part out with --since or --until.`,
      );
    }
    const inside = columns.t.map((t) => t >= since && t <= until);
    if (!inside.includes(true)) {
      throw new InputError(
        `No row lies between --since and --until: it runs from ${columns.t[0]} s to ${columns.t.at(-1)} s.`,
      );
    }
    const active = inputs.find((name) => columns[name]?.some((value, row) => inside[row] && Math.abs(value) > 0));
    if (active) {
      throw new InputError(
        `Its column ${active} is not 0, and this fit needs slack tendons and chambers with no pressure. ` +
          "Choose such a part of the log with --since and --until.",
      );
    }
    const parts = Object.entries(columns).map(([name, values]) => [name, values?.filter((_, row) => inside[row])]);
    return Object.fromEntries(parts);
  });
}
