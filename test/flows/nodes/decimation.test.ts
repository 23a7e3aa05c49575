import fc from "fast-check";
import { expect, test } from "vitest";
import type { StateSample } from "../../../bridge/mqtt/messages/outputs.ts";
import { MinMaxDecimator } from "../../../flows/nodes/decimation.ts";

const state = (t: number, torque: number) => ({ t, torque }) as StateSample;

test("a batch is a few of the samples, in order, and has both extremes", () => {
  const property = fc.property(fc.array(fc.integer(), { minLength: 1, maxLength: 300, size: "max" }), (values) => {
    const thinner = new MinMaxDecimator(25);
    for (const [t, value] of values.entries()) thinner.add(state(t, value));
    const points = thinner.take().torque ?? [];
    const kept = points.map(([, value]) => value);
    expect([Math.min(...kept), Math.max(...kept)]).toEqual([Math.min(...values), Math.max(...values)]);
    expect(points.length).toBeLessThanOrEqual(2 * Math.ceil(values.length / 25));
    expect(points.every(([t, value], at) => values[t] === value && (at === 0 || t > points[at - 1][0]))).toBe(true);
    expect(thinner.take()).toEqual({});
  });
  fc.assert(property, { seed: 6 });
});

test("times that leap about cannot make a batch grow without bound", () => {
  const thinner = new MinMaxDecimator(0.025);
  for (let k = 0; k < 3000; k++) thinner.add(state(k % 2, k));
  expect(thinner.take().torque).toHaveLength(1000);
});
