// `softarm excite`
import { type Bounded, designSweep, type Sweep, type SweepRequest } from "../../twin/calibration/excitation.ts";
import type { Limits } from "../../twin/planning/trajectory.ts";
import { limitsOf } from "../cli/motor-options.ts";
import { loadModel, modelFiles } from "../files/model.ts";
import { checkOutputs, writeOutput } from "../files/output.ts";
import { alignColumns } from "../offline/table.ts";
import { formatPlan } from "../planning/file.ts";
import { prepareSurrogate } from "../planning/surrogate.ts";
import { HERTZ, PERCENT, showValue, type Unit, unit } from "./words.ts";

export interface ExciteFlags extends Limits, Pick<SweepRequest, "from" | "duration"> {
  readonly output?: string;
}

const PEAKS: readonly [Bounded, string, Unit][] = [
  ["angle", "Angle, to each side", unit("deg", Math.PI / 180)],
  ["speed", "Speed", unit("rad/s")],
  ["acceleration", "Acceleration", unit("rad/s²")],
  ["torque", "Torque", unit("N·m")],
  ["strain", "Strain", PERCENT],
  ["swing", "Tip's swing", unit("mm", 1e-3)],
];

export async function excite(modelName: string, flags: ExciteFlags): Promise<void> {
  const { from, duration, output } = flags;
  const [model, limits] = [loadModel(modelName), limitsOf(flags)];
  checkOutputs([output], modelFiles(modelName));
  prepareSurrogate(model);
  const sweep = designSweep(model, { from, duration, limits });
  await writeOutput(output, formatPlan(sweep.trajectory));
  process.stderr.write(describe(sweep));
}

function describe({ band, duration, peaks, limitedBy }: Sweep): string {
  const [low, high] = band.map((frequency) => showValue(frequency, HERTZ));
  const rows = PEAKS.map(([name, label, shown]) => [
    label,
    showValue(peaks[name], shown),
    name === limitedBy ? "limits the sweep" : "",
  ]);
  return (
    `A sweep from ${low} to ${high} in ${showValue(duration, unit("s"))}, then a pause as long.\n` +
    `Its peaks, with no damping and a modulus from a third to three times the model's:\n${alignColumns(rows)}`
  );
}
