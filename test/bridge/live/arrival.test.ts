import { expect, test } from "vitest";
import { ArrivalStamps } from "../../../bridge/live/arrival.ts";
import { peak } from "../../support/compare.ts";
import { seededRandom } from "../../support/encoder.ts";

/** The angle of each sample is the time at which it was taken. */
function stamp(times: number[], arrivalOf: (t: number) => number) {
  const stamps = new ArrivalStamps();
  return times.flatMap((t) => stamps.stamp(t, arrivalOf(t)));
}

const steady = Array.from({ length: 2000 }, (_, i) => i / 500);
const intervals = (samples: { t: number }[]) => samples.slice(1).map(({ t }, i) => t - samples[i].t);

test("the network's jitter is taken out of a steady stream", () => {
  const random = seededRandom(1);
  const samples = stamp(steady, (t) => t + 0.0015 * random());
  expect(samples.map(({ angle }) => angle)).toEqual(steady);
  expect(peak(intervals(samples.slice(200)).map((interval) => interval - 0.002))).toBeLessThan(1e-4);
});

test("the backlog of a stall is spread over it", () => {
  const samples = stamp(steady, (t) => (t > 1 && t < 1.3 ? 1.3 + (t - 1) / 100 : t + (t < 1.31 && t > 1 ? 0.003 : 0)));
  expect(samples.length).toBe(2000);
  expect(peak(samples.map(({ t, angle }) => t - angle))).toBeLessThan(0.001);
});

test("a silence stays a silence, and slow, uneven samples keep their times", () => {
  for (const times of [steady.filter((t) => t < 1 || t > 2), [0, 0.3, 0.35, 1, 1.9, 2, 2.5, 4]]) {
    const samples = stamp(times, (t) => t);
    expect(samples.length).toBeGreaterThanOrEqual(times.length - 1);
    expect(peak(samples.map(({ t, angle }) => t - angle))).toBeLessThan(1e-9);
  }
});

test.for([
  [500, 0.016],
  [100, 0.016],
  [50, 0.04],
])("samples at %d Hz that come in a burst every %d s are spread evenly", ([rate, burst]) => {
  const times = steady.map((t) => (t * 500) / rate);
  const samples = stamp(times, (t) => Math.floor(t / burst + 1) * burst + (t % burst) / 1000);
  expect(samples.map(({ angle }) => angle)).toEqual(times);
  const periods = intervals(samples).map((interval) => interval * rate);
  expect(Math.min(...periods)).toBeGreaterThan(0.25);
  expect(peak(periods.slice(200).map((period) => period - 1))).toBeLessThan(0.25);
});
