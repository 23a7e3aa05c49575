import { expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { softarm } from "../../support/cli-in-process.ts";
import { tipVelocityError } from "../../support/compare.ts";
import { parseColumns } from "../../support/files.ts";
import { flawless, runFlawed, TRACKER, writeLog } from "../../support/flawed-arm.ts";
import { stiffer } from "../../support/observed-arm.ts";

test("replay --observe follows an arm that is softer than its model", async () => {
  const truth = runFlawed(stiffer(loadModel("default"), 0.85), flawless, quintic(0, Math.PI / 4, 0.4), 1.5);
  const log = writeLog(truth, TRACKER);
  const error = async (...flags: string[]) => {
    const states = parseColumns((await softarm(["replay", "default", log, ...flags])).stdout);
    const [tip_vx, tip_vy] = [truth.tip_vx, truth.tip_vy].map((column) => column.slice(0, states.t.length));
    return tipVelocityError(states, { tip_vx, tip_vy });
  };
  expect(await error("--observe")).toBeLessThan((await error()) / 3);
});
