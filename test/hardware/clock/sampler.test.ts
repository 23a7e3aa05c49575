import fc from "fast-check";
import { expect, test } from "vitest";
import { Sampler, type SensorSample } from "../../../hardware/clock/sampler.ts";
import { AngleEstimator } from "../../../twin/estimator/estimator.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { seededRandom } from "../../support/encoder.ts";
import { SEEDED } from "../../support/session.ts";

const swing = quintic(0, Math.PI / 2, 0.25);

function stream(period: number, count: number, shape = (t: number) => swing(t - 0.1)) {
  return Array.from({ length: count }, (_, k) => ({ time: k * period, angle: shape(k * period), arrival: k * period }));
}

function believed(raw: ReturnType<typeof stream>, gearRatio = 1, reorders = false) {
  const passed: SensorSample[] = [];
  let now = 0;
  const clock = { now: () => now, every: () => () => {} };
  const sampler = new Sampler({ gearRatio, angleWraps: true, reorders }, clock, { rejected: 0 }, (sample) =>
    passed.push(sample),
  );
  for (const { arrival, ...reading } of raw) {
    now = arrival;
    sampler.push(reading);
  }
  return passed;
}

test.for([0.02, 0.002, 0.0005])(
  "a violent move, read by a noisy 12-bit encoder every %d s, passes untouched",
  (period) => {
    const [random, count] = [seededRandom(2), Math.PI / 2048];
    const raw = stream(period, 1 / period, (t) => Math.round(swing(t - 0.1) / count + random() - 0.5) * count + 1);
    expect(believed(raw)).toMatchObject(
      raw.map(({ time, angle }) => ({ t: expect.closeTo(time, 12), angle, restart: false })),
    );
  },
);

test("one or two corrupt readings, in angle or in time, never pass", () => {
  const wrong = fc.double({ min: 0.08, max: 3, noNaN: true }).chain((size) => fc.constantFrom(size, -size));
  fc.assert(
    fc.property(
      fc.integer({ min: 5, max: 240 }),
      fc.constantFrom("angle", "time"),
      fc.array(wrong, { minLength: 1, maxLength: 2 }),
      (at, field, errors) => {
        const raw = stream(0.002, 250);
        for (const [next, error] of errors.entries()) raw[at + next][field] += error;
        const passed = believed(raw);
        expect(passed.length).toBe(250 - errors.length);
        expect(passed.every(({ t, angle, restart }) => !restart && Math.abs(angle - swing(t - 0.1)) < 1e-9)).toBe(true);
      },
    ),
    { ...SEEDED, numRuns: 300 },
  );
});

test.for([
  ["a serial line", 0.1, 0.08, false],
  ["a serial line", 2, 0.08, false],
  ["a network", 0.1, 0.5, true],
] as const)("on %s, a corrupt reading just after a gap of %d s does not pass", ([, gap, error, reorders]) => {
  for (let after = 0; after < (reorders ? 1 : 7); after++) {
    const raw = stream(0.002, 140 + gap / 0.002, () => 1).toSpliced(100, gap / 0.002);
    raw[100 + after].angle += error;
    const passed = believed(raw, 1, reorders);
    expect(
      passed.filter(({ angle, restart }) => angle !== 1 || restart),
      `${after}`,
    ).toEqual([]);
    expect(passed.at(-1).t).toBeCloseTo(raw.at(-1).time, 9);
  }
});

test("a lasting jump is one restart, and loses no sample", () => {
  const passed = believed(stream(0.002, 100, (t) => (t < 0.1 ? 0 : 1)));
  expect(passed).toHaveLength(100);
  expect(passed.filter(({ restart }) => restart)).toMatchObject([
    { t: expect.closeTo(0.1, 12), angle: 1, clockRestarted: false },
  ]);
});

test("a clock that starts again is carried on by the host's", () => {
  const again = stream(0.002, 10).map((sample) => ({ ...sample, arrival: sample.time + 5 }));
  expect(believed([...stream(0.002, 40), ...again])[40]).toMatchObject({
    t: expect.closeTo(5, 9),
    clockRestarted: true,
  });
});

test("whatever comes in, time rises, and the angle only jumps at a restart", () => {
  const step = fc.record({
    time: fc.constantFrom(0.002, 0.002, 0.002, 0, -1, 9),
    angle: fc.constantFrom(0, 0.01, -0.01, 0, 2),
  });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 200, size: "max" }), (steps) => {
      let [time, angle] = [0, 0];
      const raw = steps.map((by, k) => {
        [time, angle] = [time + by.time, angle + by.angle];
        return { time, angle, arrival: k * 0.002 };
      });
      const passed = believed(raw);
      for (const [k, next] of passed.slice(1).entries()) {
        expect(next.t).toBeGreaterThan(passed[k].t);
        if (!next.restart)
          expect(Math.abs(next.angle - passed[k].angle)).toBeLessThan(0.031 + 30 * (next.t - passed[k].t));
      }
    }),
    SEEDED,
  );
});

test("a geared sensor wraps at its own turn", () => {
  const raw = stream(0.002, 250, (t) => (6 * swing(t - 0.1)) % (2 * Math.PI));
  expect(believed(raw, 6).at(-1)).toMatchObject({ angle: expect.closeTo(3 * Math.PI, 9), restart: false });
});

test("the twin takes the same steps for a motor's readings as for the same samples from a broker or a log", () => {
  const turning = (t: number) => (6 + quintic(0, 1, 3)(t) + (t > 3.5 ? 0.5 : 0)) % (2 * Math.PI);
  const raw = stream(0.002, 2000, turning).toSpliced(1000, 500).toSpliced(300, 20);
  raw[100].angle += 1;
  raw[200].time += 0.5;
  const [direct, throughMotor] = [[] as number[], [] as number[]];
  const estimator = (steps: number[]) =>
    new AngleEstimator(0.002, { start: (t) => steps.push(-t), step: (t, angle) => steps.push(t, Math.sin(angle)) });
  const [first, second] = [estimator(direct), estimator(throughMotor)];
  for (const { time, angle } of raw) first.push(time, angle);
  for (const { t, angle, restart } of believed(raw)) {
    if (restart) second.restart();
    second.push(t, angle);
  }
  expect(first.counts).toMatchObject({ outliers: 2, gaps: 1, jumps: 1 });
  expect(second.counts).toMatchObject({ outliers: 0, gaps: 1, jumps: 0 });
  expect(throughMotor).toEqual(direct.map((value) => expect.closeTo(value, 9)));
});
