import fc from "fast-check";
import { expect, test } from "vitest";
import { createLink } from "../../../hardware/motor.ts";
import { Screen, type ScreenedSample } from "../../../hardware/serial/screen.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { seededRandom } from "../../support/encoder.ts";
import { SEEDED } from "../../support/session.ts";

const swing = quintic(0, Math.PI / 2, 0.25);

function stream(period: number, count: number, shape = (t: number) => swing(t - 0.1)) {
  return Array.from({ length: count }, (_, k) => ({ time: k * period, angle: shape(k * period), arrival: k * period }));
}

function screen(raw: ReturnType<typeof stream>) {
  const passed: ScreenedSample[] = [];
  const gate = new Screen({ gearRatio: 1, angleWraps: true }, createLink().counters, (sample) => passed.push(sample));
  for (const sample of raw) gate.push(sample);
  return passed;
}

test.for([0.02, 0.002, 0.0005])(
  "a violent move, read by a noisy 12-bit encoder every %d s, passes untouched",
  (period) => {
    const [random, count] = [seededRandom(2), Math.PI / 2048];
    const raw = stream(period, 1 / period, (t) => Math.round(swing(t - 0.1) / count + random() - 0.5) * count + 1);
    expect(screen(raw)).toMatchObject(raw.map((sample) => ({ ...sample, restart: false })));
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
        const passed = screen(raw);
        expect(passed.length).toBe(250 - errors.length);
        expect(passed.every(({ time, angle, restart }) => !restart && Math.abs(angle - swing(time - 0.1)) < 1e-9)).toBe(
          true,
        );
      },
    ),
    { ...SEEDED, numRuns: 300 },
  );
});

test("a lasting jump is one restart, and loses no sample", () => {
  const passed = screen(stream(0.002, 100, (t) => (t < 0.1 ? 0 : 1)));
  expect(passed).toHaveLength(100);
  expect(passed.filter(({ restart }) => restart)).toMatchObject([{ time: 0.1, angle: 1, clockRestarted: false }]);
});

test("a clock that starts again is carried on by the host's", () => {
  const again = stream(0.002, 10).map((sample) => ({ ...sample, arrival: sample.time + 5 }));
  expect(screen([...stream(0.002, 40), ...again])[40]).toMatchObject({
    time: expect.closeTo(5, 9),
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
      const passed = screen(raw);
      for (const [k, next] of passed.slice(1).entries()) {
        expect(next.time).toBeGreaterThan(passed[k].time);
        if (!next.restart)
          expect(Math.abs(next.angle - passed[k].angle)).toBeLessThan(0.031 + 30 * (next.time - passed[k].time));
      }
    }),
    SEEDED,
  );
});
