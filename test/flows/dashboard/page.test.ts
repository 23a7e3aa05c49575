// The page's arithmetic, apart from any browser.
import { expect, test } from "vitest";
import type { PlanMessage } from "../../../bridge/mqtt/messages/commands.ts";
import type { OnlineStatus } from "../../../bridge/mqtt/messages/status.ts";
import { createHistory } from "../../../flows/dashboard/page/history.ts";
import { hasSettled, homeOf } from "../../../flows/dashboard/page/readiness.ts";
import { measure } from "../../../flows/dashboard/page/trial.ts";
import type { Point } from "../../../flows/nodes/decimation.ts";
import { quintic } from "../../../twin/planning/quintic.ts";

const sample = (from: number, to: number, value: (t: number) => number) =>
  Array.from({ length: Math.round((to - from) / 0.01) }, (_, k): Point => [from + k * 0.01, value(from + k * 0.01)]);

test("the history keeps only its span, and starts afresh when time runs back", () => {
  const history = createHistory(() => 2);
  for (let t = 0; t < 30; t++) history.add({ angle: sample(t, t + 1, Math.sin) });
  expect(history.points("angle")[0][0]).toBe(27);
  history.add({ angle: [[0.5, 1]] });
  expect(history.points("angle")).toEqual([[0.5, 1]]);
});

const move = quintic(0, 0.8, 0.4);
const angle = Array.from({ length: 201 }, (_, k) => move(k * 0.002));
const trial = {
  plan: { from: 0, to: 0.8, duration: 0.4, time_step: 0.002, angle } as PlanMessage,
  asked: 100,
  accepted: 100.6,
};

function record(pivot: (t: number) => number) {
  const history = createHistory(() => 5);
  const speed = (t: number) => (t < 100.3 ? 0.002 : t < 100.7 ? 2 : 0.03);
  history.add({ angle: sample(99, 102.5, pivot), tip_speed: sample(99, 102.5, speed) });
  return history;
}

test("a move's swing is measured from its true end, however late its reply came", () => {
  expect(
    measure(
      trial,
      record((t) => move(t - 100.3)),
    ),
  ).toMatchObject({ residual: 0.03, prior: 0.002 });
});

test("a move that was stopped half-way is not measured", () => {
  expect(
    measure(
      trial,
      record((t) => Math.min(move(t - 100.3), 0.4)),
    ),
  ).toBeUndefined();
});

test("only a simulated motor that has moved by itself is sent home before a move", () => {
  const home = (source: string, motion: object, limits = {}) =>
    homeOf({ source, motion: { allowed: true, state: "holding", ...motion }, limits } as OnlineStatus);
  expect([home("simulated", {}), home("simulated", {}, { min_angle: 0.2 })]).toEqual([0, 0.2]);
  for (const motion of [{ target: 0.5 }, { state: "idle" }, { allowed: false }]) {
    expect(home("simulated", motion)).toBeUndefined();
  }
  expect([home("serial:/dev/ttyACM0", {}), home("mqtt", {})]).toEqual([undefined, undefined]);
});

test("an arm has settled when its swing has died away, and one that rings on is not waited for long", () => {
  const settled = (now: number, decay: number) => {
    const history = createHistory(() => 10);
    const speed = (t: number) => (t < 0.4 ? 2 : 0.3 * Math.exp(-decay * t) * Math.abs(Math.sin(50 * t)));
    history.add({ angle: sample(0, now, move), tip_speed: sample(0, now, speed) });
    return hasSettled(history);
  };
  expect([settled(1, 2), settled(3, 2), settled(3, 0), settled(6, 0)]).toEqual([false, true, false, true]);
});
