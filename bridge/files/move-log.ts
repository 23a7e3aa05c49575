import type { MotorSample } from "../../hardware/motor.ts";
import { formatRow } from "./csv.ts";
import { checkNewRecording, writeOutput } from "./output.ts";

/** Writes the t,angle rows from a move's `start` on, with times counted from there, to the microsecond. */
export async function writeMoveLog(path: string, samples: readonly MotorSample[], start: number): Promise<void> {
  checkNewRecording(path);
  return writeOutput(path, async (output) => {
    await output.write("t,angle\n");
    for (const { t, angle } of samples) {
      // Rounded first: the start is a sum, and may lie a last digit after the sample that was taken at it.
      const elapsed = Number((t - start).toFixed(6));
      if (elapsed >= 0) await output.write(formatRow(elapsed, [angle]));
    }
  });
}
