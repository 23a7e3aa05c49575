import { expect, test } from "vitest";
import { surrogateError } from "../../../twin/accuracy/surrogate.ts";
import { naturalModes } from "../../../twin/analysis/modes.ts";
import { createField } from "../../../twin/engine/field.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import type { Model } from "../../../twin/model/model.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { pinReduction, reductionOf, unpinReduction } from "../../../twin/reduction/cache.ts";
import { SurrogateEngine } from "../../../twin/reduction/surrogate.ts";
import { DEGREE, drive, tinyArm, withMaterial } from "../../support/arms.ts";
import { peakError, rmsError, tipVelocityError } from "../../support/compare.ts";
import { bar, spinedArm } from "../../validation/surrogate-cases.ts";

const HANGING = -90 * DEGREE;
const spectrum = [0.02, 0.2].map((relaxationTime) => ({ stiffnessRatio: 0.2, relaxationTime }));
const coarse = { mesh: { size: 0.02 }, timeStep: 0.004 };
const rubber = bar(0.15, 0.02, { youngsModulus: 1e5, retardationTime: 0.002, spectrum }, coarse);
const hanging = bar(0.3, 0.02, { law: "svk", youngsModulus: 7e4, dampingRatio: 0.05 }, coarse);

/** The surrogate and the full model after the same move, each with its states. */
function compare(model: Model, from: number, to: number, duration: number) {
  return (["surrogate", "fe"] as const).map((kind) => {
    const engine = createEngine(model, kind).physics;
    engine.limitSubsteps(1, 1);
    engine.reset(from * DEGREE);
    return { engine, states: drive(engine, quintic(from * DEGREE, to * DEGREE, duration), 2 * duration) };
  });
}

test("it follows rubber that droops by most of its length, with its creep and its stress", () => {
  const [reduced, full] = compare(rubber, 0, 60, 0.5);
  expect(full.states.tip_uy[0] / 0.15).toBeLessThan(-0.6);
  expect(tipVelocityError(reduced.states, full.states)).toBeLessThan(0.01);
  expect(rmsError(reduced.states.torque, full.states.torque)).toBeLessThan(0.01);
  expect(reduced.engine.ledger.dissipated / full.engine.ledger.dissipated).toBeCloseTo(1, 1);
  expect(Math.abs(reduced.engine.ledger.imbalance)).toBeLessThan(1e-10 * reduced.engine.ledger.elastic);
  expect([reduced.engine.outOfRange, full.engine.outOfRange]).toEqual([false, false]);
  const [near, exact] = [reduced, full].map(({ engine }) => {
    const field = createField(rubber);
    engine.readField(field);
    return field.stress;
  });
  expect(rmsError(near, exact)).toBeLessThan(0.1);
});

test("it follows a stiff spine in rubber, and gives the strain and the stiffness of each", () => {
  const model = { ...spinedArm(2), timeStep: 0.004 };
  const [reduced, full] = compare(model, 0, 60, 0.5);
  expect(tipVelocityError(reduced.states, full.states)).toBeLessThan(0.02);
  const engine = new SurrogateEngine(model);
  engine.reset(0);
  full.engine.reset(0);
  const [modes, [exact]] = [engine.restMode(), naturalModes(model, 1, { angle: 0 })];
  for (const r of [0, 1]) {
    expect(engine.regionStrains[r] / full.engine.regionStrains[r]).toBeCloseTo(1, 1);
    expect(modes.parts[r].stiffness / exact.parts[r].stiffness).toBeCloseTo(1, 1);
  }
});

test.for([
  ["strain", { law: "yeoh", yeoh: [0.5, 0.1] }, "auto"],
  ["stress", { law: "mooney-rivlin" }, 1e5],
] as const)("it follows a stiff hyperelastic arm in plane %s", ([plane, law, stressGuard]) => {
  const model = withMaterial(tinyArm(2, { stressGuard }), { ...law, plane, youngsModulus: 3e6, spectrum });
  const [reduced, full] = compare(model, 0, 60, 0.2);
  expect(tipVelocityError(reduced.states, full.states)).toBeLessThan(0.02);
  expect(Math.abs(reduced.engine.ledger.imbalance)).toBeLessThan(1e-10 * reduced.engine.ledger.dissipated);
});

test("the mode about a hanging arm's rest shape is the full model's, and mostly a pendulum's", () => {
  const engine = new SurrogateEngine(hanging);
  engine.reset(HANGING);
  const [reduced, [full]] = [engine.restMode(), naturalModes(hanging, 1, { angle: HANGING })];
  expect(reduced.omega / (2 * Math.PI)).toBeCloseTo(1.15, 1);
  expect(reduced.omega / full.omega).toBeCloseTo(1, 2);
  expect(reduced.parts[0].stiffness / full.parts[0].stiffness).toBeCloseTo(1, 1);
  expect(reduced.parts[0].stiffness).toBeLessThan(0.3 * reduced.omega ** 2);
  expect(engine.firstMode.omega / naturalModes(hanging, 1)[0].omega).toBeCloseTo(1, 6);
});

test("an arm that can only hang is judged hanging", () => {
  const { from, angle, tipVelocity } = surrogateError(hanging);
  expect(from).toBeCloseTo(HANGING, 6);
  expect(angle).toBeGreaterThan(5 * DEGREE);
  expect(tipVelocity).toBeLessThan(0.02);
});

test("it comes back to its rest shape after moves in substeps of changing length", () => {
  const engine = new SurrogateEngine(withMaterial(rubber, { retardationTime: 0.1, spectrum: [] }));
  engine.reset(0);
  const rest = [engine.state.tip_ux, engine.state.tip_uy];
  for (let n = 1; n <= 1500; n++) {
    engine.limitSubsteps(1 + (n % 3), 1 + (n % 3));
    engine.step(n < 250 ? Math.sin((Math.PI * n) / 125) ** 3 / 2 : 0);
  }
  expect(peakError([engine.state.tip_ux, engine.state.tip_uy], rest)).toBeLessThan(1e-6);
});

test("a pinned reduction serves every modulus, and tells when the arm leaves its range", () => {
  const pinned = pinReduction(rubber, 1);
  const [stiff, soft] = [1e7, 8e3].map((youngsModulus) => withMaterial(pinned, { youngsModulus }));
  for (const model of [pinned, stiff, soft]) expect(reductionOf(model)).toBe(reductionOf(rubber));
  expect(reductionOf(unpinReduction(stiff)).shapes).toHaveLength(8);
  const [reduced, full] = compare(stiff, 0, 60, 0.2);
  expect(tipVelocityError(reduced.states, full.states)).toBeLessThan(0.01);

  const overloaded = new SurrogateEngine({ ...rubber, surrogateScope: pinReduction(stiff).surrogateScope });
  for (const engine of [overloaded, new SurrogateEngine(soft)]) {
    engine.reset(0);
    expect(engine.outOfRange).toBe(true);
  }
});

test("with no rest shape, it says why", () => {
  const crushed = withMaterial(tinyArm(2, { stressGuard: 0 }), { youngsModulus: 6 });
  expect(() => new SurrogateEngine(crushed).reset(0)).toThrow(/no rest shape.*(far too soft|neo-hookean)/);
});
