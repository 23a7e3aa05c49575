import { expect, test } from "vitest";
import { Health, type Parts } from "../../../bridge/live/health.ts";
import type { Report } from "../../../bridge/live/solver/protocol.ts";
import { createLink } from "../../../hardware/motor.ts";

function message(lag: number, report: object) {
  const parts = {
    settings: { model: { timeStep: 0.002 }, alarmLimits: {} },
    link: createLink(),
    queue: { lag },
    inbox: { counts: {} },
    executor: { limits: {} },
  };
  return new Health({ now: () => 0 }).status(parts as Parts, { counts: {}, ...report } as Report).message;
}

test("slow steps are blamed for a lag, but not one step with a pause in it", () => {
  expect(message(5, { stepTime: 0.003, longestStep: 0.004 })).toContain("cannot keep up");
  expect(message(5, { stepTime: 0.04, longestStep: 5 })).toBeUndefined();
});

test("a sensor whose time stands still is named as the reason why no state comes", () => {
  expect(message(0, { counts: { repeated: 500 } })).toContain("the same t");
  expect(message(0, { counts: { repeated: 500 }, state: { t: 1 } })).toBeUndefined();
});
