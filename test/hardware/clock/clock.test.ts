import fc from "fast-check";
import { expect, test } from "vitest";
import { ClockFit } from "../../../hardware/clock/fit.ts";
import { TimeRebuilder } from "../../../hardware/clock/rebuild.ts";
import { peak } from "../../support/compare.ts";
import { seededRandom } from "../../support/encoder.ts";
import { SEEDED } from "../../support/session.ts";

/** When samples reach the host through an adapter that holds them for `burst` seconds, and a busy event loop. */
function arrivals(times: number[], burst: number) {
  const random = seededRandom(1);
  let [lastBurst, arrival] = [NaN, 0];
  return times.map((t) => {
    const released = Math.ceil(t / burst);
    if (released !== lastBurst)
      arrival = Math.max(arrival, released * burst + 0.0005 * random() + (random() < 0.02 ? 0.02 * random() : 0));
    lastBurst = released;
    return arrival;
  });
}

const evenly = (count: number, period: number, start = 0) =>
  Array.from({ length: count }, (_, k) => start + k * period);

function rebuild(arrived: number[]) {
  const rebuilder = new TimeRebuilder();
  const times = arrived.flatMap((arrival) => rebuilder.push(0, arrival)).map(({ t }) => t);
  expect(times.every((t, k) => !(t <= times[k - 1]))).toBe(true);
  return times;
}

test.for([0.995, 1, 1.005])("a device clock at %d of the host's rate is followed through bursts and stalls", (rate) => {
  const fit = new ClockFit();
  const sent = evenly(30_000, 0.002);
  const errors = arrivals(sent, 0.016).map((arrival, k) => {
    fit.observe(1.7e9 + rate * sent[k], arrival);
    return fit.sensorTime(arrival) - (1.7e9 + rate * arrival);
  });
  // It is read at the end of a burst. Reading ahead would overfill a device's queue.
  expect(peak(errors.filter((_, k) => k > 100 && k % 8 === 0))).toBeLessThan(0.003);
  expect(Math.max(...errors.slice(100))).toBeLessThan(0.0005);
});

test.for([
  [497, 0.016],
  [2003, 0.016],
  [50.2, 0.016],
  [500, 0.001],
])("times at %d Hz are rebuilt from bursts of %d s", ([rate, burst]) => {
  const sent = evenly(Math.round(10 * rate), 1 / rate, 3);
  const times = rebuild(arrivals(sent, burst));
  const settled = Math.round(3 * rate);
  expect(times).toHaveLength(sent.length);
  expect(peak(times.map((t, k) => t - sent[k]).slice(settled))).toBeLessThan(0.005);
  expect(peak(times.map((t, k) => (t - times[k - 1]) * rate - 1).slice(settled))).toBeLessThan(0.01);
});

test("a pause of the host, and bytes that had piled up before the port was opened, leave the spacing even", () => {
  const sent = evenly(4000, 0.002);
  const times = rebuild(arrivals(sent, 0.001).map((t) => (t < 2 ? 2 + t / 500 : t > 4 && t < 5 ? 5 : t)));
  expect(peak(times.map((t, k) => (t - times[k - 1]) / 0.002 - 1).slice(1))).toBeLessThan(0.02);
});

test.for([
  ["samples that never came", [...evenly(1000, 0.002), ...evenly(4000, 0.002, 2.3)]],
  ["a slower rate", [...evenly(1000, 0.002), ...evenly(800, 0.01, 2)]],
  ["a faster rate", [...evenly(200, 0.01), ...evenly(6000, 0.002, 2)]],
] as const)("rebuilt times find their way back after %s", ([, sent]) => {
  expect(rebuild(arrivals([...sent], 0.004)).at(-1)).toBeCloseTo(sent.at(-1) as number, 2);
});

test("a stream that stutters is never timed ahead of its arrival", () => {
  const sent = [...evenly(1000, 0.002), ...evenly(10, 0.08, 2), ...evenly(3000, 0.002, 2.8)];
  const times = rebuild(sent);
  expect(Math.max(...times.map((t, k) => t - sent[k]))).toBeLessThan(0.012);
  expect(times.at(-1)).toBeCloseTo(sent.at(-1) as number, 2);
});

test("a device clock that loses time is found again, and a pause of the host moves nothing", () => {
  const [slipping, paused] = [new ClockFit(), new ClockFit()];
  for (const t of evenly(1500, 0.002)) {
    slipping.observe(t, t < 2 ? t : t + 0.1);
    paused.observe(t, t > 1 && t < 2.9 ? 2.9 : t);
  }
  expect(slipping.sensorTime(3.1)).toBeCloseTo(3, 3);
  expect(paused.sensorTime(3)).toBeCloseTo(3, 6);
});

test("the samples after a short gap are given their true times at once", () => {
  const sent = [...evenly(1000, 0.002), ...evenly(1000, 0.002, 2.1)];
  expect(peak(rebuild(arrivals(sent, 0.001)).map((t, k) => t - sent[k]))).toBeLessThan(0.003);
});

/** The angle of each sample is the time at which it was taken. */
function stamp(times: number[], arrivalOf: (t: number) => number) {
  const rebuilder = new TimeRebuilder();
  return times.flatMap((t) => rebuilder.push(t, arrivalOf(t)));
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

test("however samples arrive, their times are finite and rise, and a steady stream is followed again", () => {
  const pause = fc.constantFrom(0, 0, 0.0001, 0.002, 0.002, 0.016, 0.06, 0.15, 3);
  const runs = fc.array(fc.tuple(pause, fc.constantFrom(1, 2, 5, 40, 300)), { maxLength: 30 });
  const property = fc.property(runs, (pauses) => {
    let now = 0;
    const arrived = pauses.flatMap(([seconds, count]) => Array.from({ length: count }, () => (now += seconds)));
    const times = rebuild([...arrived, ...evenly(4000, 0.002, now)]);
    expect(times.every(Number.isFinite)).toBe(true);
    expect(Math.abs(times.at(-1) - now - 7.998)).toBeLessThan(0.011);
  });
  fc.assert(property, SEEDED);
});
