// The soak's trials, short. Each asserts on its own outcome; memory and time are left to `npm run soak`.
import { expect, test } from "vitest";
import { loadModel } from "../../bridge/files/model.ts";
import { smallArmFile } from "../support/small-arm.ts";
import { requireTool } from "../support/tools.ts";
import { simulatedStretch } from "./hour.ts";
import * as trials from "./trials.ts";

const model = smallArmFile();

test.for([31 * 86_400, 1_800_000_000])("random moves on a clock that starts at %d s leave no trace", (start) => {
  const result = simulatedStretch(loadModel(model), 6, 10, start);
  expect(result.firstError).toBeGreaterThan(0.001);
  expect(result.firstError).toBeLessThan(0.05);
  expect(result.lastError).toBeLessThan(1.001 * result.firstError);
  expect(result.restError).toBeLessThan(1e-6);
  expect(result.timeError).toBeLessThan(1e-6);
  expect(result.divergences).toBe(0);
});

test.for(Object.entries(trials))("the twin lives through %s", async ([, trial], context) => {
  requireTool(context, "mosquitto");
  await trial({ model, seconds: 0.5 });
});
