import { expect, test } from "vitest";
import { createModel } from "../../../twin/factory/model.ts";
import { TENDON_BEAM } from "../../support/actuated-arms.ts";
import { startLedArm } from "../../support/led-arm.ts";

test("the demo's twin takes the lag of its simulated winch for no force", async () => {
  const model = createModel({ ...TENDON_BEAM, timeStep: 0.02 });
  const options = { motor: { sensor: ["tip"] }, arm: { actuation: { demoMotion: true } } } as const;
  const { twin, truth, run } = await startLedArm(model, options);
  let force = 0;
  twin.on("state", ({ touch_y = 0 }) => {
    force = Math.max(force, Math.abs(touch_y));
  });
  await run(4);
  // The tension changes by up to 11 N/s. What it gains in 20 ms bends the beam as 3e/2L of that does at the tip.
  const ofLag = 11 * 0.02 * ((3 * 0.006) / (2 * 0.2));
  expect(truth.inputs[1]).toBeGreaterThan(10);
  expect(force > 0 && force < ofLag / 4, `${force} N`).toBe(true);
});
