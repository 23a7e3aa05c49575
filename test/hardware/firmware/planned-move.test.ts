// The whole chain: planner, motion controller, driver, pseudo-terminal, compiled firmware, motor and arm.
import { expect, type TestContext, test } from "vitest";
import { plan } from "../../../twin/planning/planner.ts";
import type { PlanMethod } from "../../../twin/planning/request.ts";
import { buildFirmware } from "../../support/board.ts";
import { startFirmware } from "../../support/firmware-rig.ts";
import { benchModel, DEGREE } from "../../support/motor-arm.ts";

/** m/s, the peak tip speed of the plant's own arm in the 0.6 s after a move. */
async function residual(pty: TestContext, flash: Uint16Array, method: PlanMethod, to: number, duration: number) {
  const { controller, clock, arm, run, move } = await startFirmware(flash, { pty });
  const { startAngle: from, limits } = controller;
  const result = await move(plan(benchModel, { from, to, duration, method, limits }).trajectory);
  let peak = 0;
  clock.every(0.001, () => (peak = Math.max(peak, Math.hypot(arm.state.tip_vx, arm.state.tip_vy))));
  await run(0.6);
  expect(result.outcome).toBe("completed");
  expect(arm.state.angle / DEGREE).toBeCloseTo(to / DEGREE, 0);
  return peak;
}

test.for([
  [45, 0.4],
  [-30, 0.3],
])("a planned move of %d° in %d s leaves at most a tenth of the quintic's vibration", async ([to, duration], pty) => {
  const flash = buildFirmware(pty);
  const plain = await residual(pty, flash, "quintic", to * DEGREE, duration);
  const planned = await residual(pty, flash, "optimal", to * DEGREE, duration);
  expect(plain).toBeGreaterThan(0.05);
  expect(planned / plain).toBeLessThan(0.1);
});
