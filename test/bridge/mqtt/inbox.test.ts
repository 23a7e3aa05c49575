import { expect, test } from "vitest";
import { Inbox } from "../../../bridge/mqtt/inbox.ts";
import { angleSchema } from "../../../bridge/mqtt/messages/inputs.ts";

function createInbox() {
  const clock = { time: 0, now: () => clock.time };
  const problems: string[] = [];
  const inbox = new Inbox(clock, (problem) => problems.push(problem));
  /** Offers `count` messages evenly over `seconds`, and counts those that are let in. */
  const offer = (count: number, seconds: number, payload = Buffer.from("0")) =>
    Array.from({ length: count }).filter(() => {
      clock.time += seconds / count;
      return inbox.admit("angle", payload);
    }).length;
  return { inbox, problems, offer };
}

test("a 2 kHz sensor is never limited, even with ten seconds' backlog at once", () => {
  const { offer } = createInbox();
  expect([offer(20_000, 10), offer(20_000, 0)]).toEqual([20_000, 20_000]);
});

test("a flood is cut to the limit on its own topic, and is forgotten when it ends", () => {
  const { inbox, offer } = createInbox();
  offer(60_000, 0);
  expect(offer(100_000, 1) / 10_000).toBeCloseTo(1, 2);
  expect(inbox.counts.rate_limited / 100_000).toBeCloseTo(1, 2);
  expect(inbox.admit("load", Buffer.from("{}"))).toBe(true);
  expect(offer(500, 1)).toBe(500);
  expect(offer(100, 0, Buffer.alloc(2 ** 20))).toBeLessThan(22);
});

test.for([
  ['{"t":1}', false, "angle: Invalid input: expected number"],
  ['[{"t":1,"angle":0},{"t":"2","angle":0}]', false, "1.t: Invalid input"],
  ["0,5", false, "not JSON"],
  ["0.5", true, "retained"],
] as const)("%s is dropped with its cause", ([text, retained, cause]) => {
  const { inbox, problems } = createInbox();
  expect(inbox.takeFresh("angle", angleSchema, Buffer.from(text), retained)).toBeUndefined();
  expect([inbox.counts.bad_messages, problems]).toEqual([1, [expect.stringContaining(cause)]]);
});
