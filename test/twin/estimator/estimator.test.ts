import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { SampleCounts } from "../../../twin/estimator/counts.ts";
import { AngleEstimator } from "../../../twin/estimator/estimator.ts";
import { estimateAngles } from "../../../twin/estimator/offline.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { difference, peak } from "../../support/compare.ts";
import { noisyEncoder, seededRandom } from "../../support/encoder.ts";

type Row = [t: number, angle: number];

const TAU = 0.002;
const move = (t: number) => quintic(0.3, 0.3 + Math.PI / 4, 0.5)(t - 0.2);
/** rad, of a 14-bit encoder */
const COUNT = (2 * Math.PI) / 2 ** 14;
/** rad/s², the move's own peak */
const PEAK_ACCELERATION = 18.2;

const sampled = (rate = 500, seconds = 1, angleAt = move): Row[] =>
  Array.from({ length: rate * seconds + 1 }, (_, i) => [i / rate, angleAt(i / rate)]);

const estimate = (rows: Row[], timeStep = TAU) =>
  estimateAngles(
    rows.map(([t]) => t),
    rows.map(([, angle]) => angle),
    timeStep,
  );

const error = ({ t, angle }: ReturnType<typeof estimate>) => peak(difference(angle, t.map(move)));
const acceleration = (angle: Float64Array) =>
  peak(angle.slice(2).map((x, i) => (x - 2 * angle[i + 1] + angle[i]) / TAU ** 2));
const counts = (rows: Row[], odd: Partial<SampleCounts>) => ({ ...new SampleCounts(), samples: rows.length, ...odd });

const clean = estimate(sampled());

describe("good samples", () => {
  test.for([50, 100, 200, 333, 500, 1000, 2000])("at %d Hz give one smooth and true angle a step", (rate) => {
    const rows = sampled(rate);
    const result = estimate(rows);
    expect([...result.t]).toEqual(Array.from(result.t, (_, k) => k / 500));
    expect(result.t.length).toBeGreaterThan(480);
    expect(error(result)).toBeLessThan(COUNT);
    expect(acceleration(result.angle)).toBeLessThan(1.15 * PEAK_ACCELERATION);
    expect({ ...result.counts }).toEqual(counts(rows, {}));
  });

  test.for([0.0001, 0.0005, 0.003, 0.01])("are followed at a time step of %d s", (timeStep) => {
    expect(error(estimate(sampled(), timeStep))).toBeLessThan(5e-4);
  });

  test.for([50, 100, 250, 500, 2000])("at %d Hz are as late as the stated delay says", (rate) => {
    const delays: number[] = [];
    let newest = 0;
    const estimator = new AngleEstimator(TAU, { start: () => {}, step: (t) => delays.push(newest - t) });
    for (const [t, angle] of sampled(rate)) {
      newest = t;
      estimator.push(t, angle);
    }
    expect(delays.reduce((sum, delay) => sum + delay) / delays.length).toBeCloseTo(estimator.delay, 3);
    if (rate >= 250) expect(peak(delays)).toBeLessThan(0.012 + 1e-9);
  });

  test("may come at any irregular times", () => {
    const property = fc.property(fc.nat(), fc.integer({ min: 50, max: 2000 }), (seed, rate) => {
      const random = seededRandom(seed);
      const rows: Row[] = [];
      for (let t = 0; t < 1; t += (0.1 + 1.8 * random()) / rate) rows.push([t, move(t)]);
      const result = estimate(rows);
      expect(error(result)).toBeLessThan(1e-3);
      expect(acceleration(result.angle)).toBeLessThan(1.6 * PEAK_ACCELERATION);
      expect(result.counts).toMatchObject({ outliers: 0, jumps: 0 });
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });

  test.for([0, -Math.PI])("may wrap at %d, turn after turn", (low) => {
    const spin = (t: number) => quintic(0.5, -40, 6)(t);
    const wrap = (angle: number) => angle - 2 * Math.PI * Math.floor((angle - low) / (2 * Math.PI));
    const result = estimate(sampled(500, 7, (t) => wrap(spin(t))));
    expect(peak(difference(result.angle, result.t.map(spin)))).toBeLessThan(1e-4);
  });

  test.for([0, -2.5, 6.2, 1234.5])(
    "start at rest at a first angle of %d, and a still pivot stays exactly still",
    (at) => {
      const result = estimate(sampled(500, 1, () => at));
      expect(new Set(result.angle)).toEqual(new Set([at]));
      expect(result.starts).toEqual([0]);
    },
  );

  test.for([30 * 86_400, 1_797_000_000.123])("give the same angles when the clock starts at %d s", (start) => {
    const result = estimate(sampled().map(([t, angle]) => [start + t, angle]));
    expect(peak(difference(result.angle, clean.angle))).toBeLessThan(1e-6);
    expect(peak(result.t.map((t, k) => t - start - k * TAU))).toBeLessThan(3e-7);
  });

  test("leave nothing at half the step rate, so the clamp's velocity returns to zero after noise", () => {
    const read = noisyEncoder(12, 1);
    const rows = sampled(500, 20, (t) => (t < 19 ? read(move(t)) : move(t)));
    for (let i = 1; i < rows.length - 1; i += 7) [rows[i], rows[i + 1]] = [rows[i + 1], rows[i]];
    const { angle } = estimate(rows);
    const velocity = angle.reduce((v, x, k) => (k > 0 ? (2 * (x - angle[k - 1])) / TAU - v : 0), 0);
    expect(Math.abs(velocity)).toBeLessThan(1e-9);
  });

  test("of a violent move are believed", () => {
    const knock = (t: number) => Math.min(Math.max(t - 0.3, 0), 0.1) * 15;
    const result = estimate(sampled(500, 1, knock));
    expect(result.counts).toMatchObject({ outliers: 0, jumps: 0 });
    expect(result.angle.at(-1)).toBeCloseTo(1.5, 12);
  });

  test.for([8, 10, 12])("of a noisy %d-bit encoder are never taken for a jump", (bits) => {
    const read = noisyEncoder(bits, 2);
    const result = estimate(sampled(500, 20, (t) => read(Math.sin(t) ** 3)));
    expect(result.counts.jumps).toBe(0);
    expect(result.counts.outliers).toBeLessThan(100);
  });
});

describe("odd samples", () => {
  test("repeats are dropped and change nothing", () => {
    const rows = sampled().flatMap((row) => [row, row]);
    const result = estimate(rows);
    expect(result.angle).toEqual(clean.angle);
    expect({ ...result.counts }).toEqual(counts(rows, { repeated: 501 }));
  });

  test("one that is out of order, but in time, is used", () => {
    const rows = sampled();
    [rows[200], rows[201]] = [rows[201], rows[200]];
    const result = estimate(rows);
    expect(peak(difference(result.angle, clean.angle))).toBeLessThan(COUNT / 100);
    expect({ ...result.counts }).toEqual(counts(rows, { reordered: 1 }));
  });

  test.for([20, 200])("a batch that is %d samples late is dropped, and its hole is interpolated", (lateness) => {
    const rows = sampled();
    rows.splice(200 + lateness, 0, ...rows.splice(200, 10));
    const result = estimate(rows);
    expect(peak(difference(result.angle, clean.angle))).toBeLessThan(2e-5);
    expect({ ...result.counts }).toEqual(counts(rows, { late: 10, missing: 10 }));
  });

  test("100 ms lost in the middle of a move are bridged with no jolt", () => {
    const rows = sampled().toSpliced(150, 50);
    const result = estimate(rows);
    expect(result.t).toEqual(clean.t);
    expect(error(result)).toBeLessThan(2e-3);
    expect(acceleration(result.angle)).toBeLessThan(1.2 * PEAK_ACCELERATION);
    expect({ ...result.counts }).toEqual(counts(rows, { missing: 50 }));
  });

  test("a silence of seconds is stepped through smoothly", () => {
    const rows = sampled(500, 4).filter(([t]) => t < 0.1 || t > 3);
    const result = estimate(rows);
    expect(result.t.length).toBe(1996);
    expect(acceleration(result.angle)).toBeLessThan(1);
    expect({ ...result.counts }).toEqual(counts(rows, { gaps: 1 }));
  });

  test("an hour's silence is skipped, and the arm starts from rest at the new angle", () => {
    const rows = [...sampled(500, 1, () => 0), ...sampled().map(([t]): Row => [3600 + t, 1])];
    const result = estimate(rows);
    expect(result.starts).toEqual([0, 496]);
    expect([result.t[496], result.angle[496]]).toEqual([3600, 1]);
    expect({ ...result.counts }).toEqual(counts(rows, { gaps: 1, jumps: 1 }));
  });

  test("a wild angle or time, anywhere, never reaches the arm", () => {
    const size = fc.constantFrom(0.07, -0.2, 1, -3, 1000, -1e6, 1e300, NaN, Infinity);
    const property = fc.property(fc.integer({ min: 1, max: 490 }), fc.nat(1), size, (row, column, offset) => {
      const rows = sampled();
      rows[row][column] += offset;
      const result = estimate(rows);
      expect(result.t).toEqual(clean.t);
      expect(peak(difference(result.angle, clean.angle))).toBeLessThan(2e-5);
      expect(result.counts.outliers + result.counts.late + result.counts.repeated).toBe(1);
    });
    fc.assert(property, { seed: 2, numRuns: 300 });
  });

  test.for<Row>([
    [0, 2],
    [1e9, 0.3],
    [-1e6, 0.3],
  ])("a wild first sample (%d s, %d rad) is not started from", (first) => {
    const result = estimate([first, ...sampled().slice(1)]);
    expect([result.starts, result.t[0], result.angle[0], result.counts.outliers]).toEqual([[0], 0.002, 0.3, 1]);
  });

  test("a lasting jump starts the arm again from rest, and is never stepped through", () => {
    const rows = sampled(500, 1, (t) => (t < 0.5 ? 0.2 : 0.3));
    const result = estimate(rows);
    expect(result.t[result.starts[1]]).toBe(0.5);
    expect(new Set(result.angle)).toEqual(new Set([0.2, 0.3]));
    expect({ ...result.counts }).toEqual(counts(rows, { jumps: 1 }));
  });

  test.for([-0.45, 1_797_000_000])("a clock that is set by %d s in a move changes only the times", (shift) => {
    const rows = sampled().map(([t, angle]): Row => [t < 0.45 ? t : t + shift, angle]);
    const result = estimate(rows);
    expect(peak(difference(result.angle, clean.angle))).toBeLessThan(1e-6);
    expect(peak(result.t.map((t, k) => t - rows[k][0]))).toBeLessThan(1e-6);
    expect({ ...result.counts }).toEqual(counts(rows, shift < 0 ? { clock_restarts: 1 } : { gaps: 1 }));
  });

  test("a device that restarts with a new zero starts the arm from rest", () => {
    const rows = [...sampled(), ...sampled(500, 1, () => 0)];
    const result = estimate(rows);
    expect([...result.angle.slice(result.starts[1])]).toEqual(Array(496).fill(0));
    expect({ ...result.counts }).toEqual(counts(rows, { clock_restarts: 1, jumps: 1 }));
  });

  test("after any rubbish the output is finite, and good samples are followed again", () => {
    const value = fc.oneof(fc.double(), fc.double({ min: -1, max: 1 }), fc.double({ min: 0, max: 0.02 }));
    const property = fc.property(fc.array(fc.tuple(value, value), { maxLength: 60, size: "max" }), (rubbish) => {
      const result = estimate([...rubbish, ...sampled(500, 2)]);
      expect(result.angle.every(Number.isFinite) && result.t.every(Number.isFinite)).toBe(true);
      expect(Math.cos((result.angle.at(-1) as number) - move(2))).toBeCloseTo(1, 9);
      expect(result.t.at(-1)).toBeCloseTo(1.99, 2);
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });
});
