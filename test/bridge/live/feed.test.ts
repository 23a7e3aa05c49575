import { expect, test } from "vitest";
import { CAPACITY, Feed, LONGEST_LAG } from "../../../bridge/live/feed.ts";
import type { Input } from "../../../twin/lockstep/input.ts";

const angles = (count: number, period = 0.002) =>
  Array.from({ length: count }, (_, i): Input => ({ kind: "angle", t: i * period, angle: 0 }));

function createFeed() {
  const clock = { time: 0, now: () => clock.time };
  const batches: Input[][] = [];
  const feed = new Feed(clock, (batch) => batches.push(batch));
  const drain = () => {
    while (!feed.isIdle) feed.release();
    return batches;
  };
  return { clock, feed, batches, drain };
}

test("the solver has one batch at a time, and after a stall gets all the rest in order", () => {
  const { clock, feed, batches, drain } = createFeed();
  const inputs = angles(2500);
  for (const input of inputs) {
    feed.push([input]);
    clock.time += 0.002;
  }
  expect(batches).toEqual([[inputs[0]]]);
  expect(feed.lag).toBeCloseTo(5);
  expect(drain().flat()).toEqual(inputs);
  expect([feed.lag, feed.overflowed]).toEqual([0, 0]);
});

test("samples that are far apart make short batches", () => {
  const { feed, drain } = createFeed();
  feed.push(angles(10, 5));
  expect(drain().length).toBe(5);
});

test.for([
  ["old", 10, LONGEST_LAG + 1],
  ["long", CAPACITY, 0],
] as const)("a backlog that is too %s is given up, but for its last load", ([, count, age]) => {
  const { clock, feed, drain } = createFeed();
  const [first, fresh] = angles(2);
  feed.push([first]);
  feed.push([{ kind: "load", x: 1, y: 0 }, { kind: "load", x: 2, y: 0 }, ...angles(count)]);
  clock.time += age;
  feed.push([fresh]);
  expect(drain().flat()).toEqual([first, { kind: "load", x: 2, y: 0 }, { kind: "restart" }, fresh]);
  expect(feed.overflowed).toBe(count);
});
