import { expect, test } from "vitest";
import { ClockFit } from "../../../hardware/clock/fit.ts";
import { TimeRebuilder } from "../../../hardware/clock/rebuild.ts";
import { peak } from "../../support/compare.ts";
import { seededRandom } from "../../support/encoder.ts";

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
  const times: number[] = [];
  const rebuilder = new TimeRebuilder((t, index) => (times[index] = t));
  for (const [index, arrival] of arrived.entries()) rebuilder.push(arrival, index);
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
