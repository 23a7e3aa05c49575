// The reference encoder logs through `softarm replay`, against the independent answer for the true angle.
import { softarm } from "./cli.ts";
import { difference, peak, rms, tipVelocityError } from "./compare.ts";
import { parseColumns, readColumns, referenceFile } from "./files.ts";

export async function replayEncoderLog(bits: 12 | 14) {
  const result = await softarm(["replay", referenceFile("damped.json"), referenceFile(`encoder-${bits}bit.csv`)]);
  if (result.code !== 0) throw new Error(result.stderr);
  const states = parseColumns(result.stdout);
  const whole = readColumns(referenceFile("encoder-truth.csv"));
  const rows = states.t.map((t) => whole.t.indexOf(t));
  if (rows.includes(-1)) throw new Error("A state's time is not one of the truth's");
  const truth = Object.fromEntries(Object.entries(whole).map(([name, all]) => [name, rows.map((row) => all[row])]));
  return {
    states,
    truth,
    velocityError: tipVelocityError(states, truth),
    torqueError: rms(difference(states.torque, truth.torque)) / peak(truth.torque),
    /** s, by which the last state lies behind the last sample */
    delay: whole.t[whole.t.length - 1] - states.t[states.t.length - 1],
    remarks: result.stderr,
  };
}
