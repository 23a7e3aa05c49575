import { join } from "node:path";
import { expect, test } from "vitest";
import { writeMoveLog } from "../../../bridge/files/move-log.ts";
import { readColumns, scratchFolder } from "../../support/files.ts";

const TIME_STEP = 0.002;

test("a move's log begins with the sample taken at its start, whichever step that is", async () => {
  const samples = Array.from({ length: 300 }, (_, step) => ({ t: step * TIME_STEP, angle: step, restart: false }));
  for (let step = 200; step < 298; step++) {
    const path = join(scratchFolder(), "log.csv");
    await writeMoveLog(path, samples, step * TIME_STEP + TIME_STEP);
    const { t, angle } = readColumns(path);
    expect([t[0], angle[0], t[1]]).toEqual([0, step + 1, TIME_STEP]);
  }
});
