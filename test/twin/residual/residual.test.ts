import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { loadResidual } from "../../../bridge/files/residual.ts";
import type { Engine } from "../../../twin/engine/engine.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import { createModel } from "../../../twin/factory/model.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { withResidual } from "../../../twin/residual/engine.ts";
import { factsOf } from "../../../twin/residual/facts.ts";
import { FEATURE_COUNT } from "../../../twin/residual/features.ts";
import { checkResidual } from "../../../twin/residual/format.ts";
import { Network } from "../../../twin/residual/network.ts";
import { withMaterial } from "../../support/arms.ts";
import { difference, rms } from "../../support/compare.ts";
import { ROOT, referenceFile } from "../../support/files.ts";
import { backlash, randomMoves, runFlawed } from "../../support/flawed-arm.ts";
import { POSITION, runTrial, stiffer } from "../../support/observed-arm.ts";
import { coarse, compositeArm, ECOFLEX } from "../../support/planned-arms.ts";

/** Learned from this model with 1° of backlash. */
const SAMPLE = join(ROOT, "test/fixtures/formats/residual-v1.json");
const model = loadModel(referenceFile("damped.json"));
const residual = loadResidual(SAMPLE, model);
const PLAY = Math.PI / 180;

/** The same, from a small arm that creeps, as the first release learned it. */
const CREEP_SAMPLE = join(ROOT, "test/fixtures/formats/residual-v1-creep.json");
const creeping = createModel({
  geometry: { length: 0.2, height: 0.03 },
  mesh: { size: 0.03 },
  thickness: 0.03,
  payload: 0.02,
  material: {
    ...{ density: 1070, youngsModulus: 4e6, poissonRatio: 0.49, plane: "stress", dampingRatio: 0.03 },
    creep: { stiffnessRatio: 0.2, relaxationTime: 0.1 },
  },
});

test.for([
  [SAMPLE, model, ["tip_ux", "tip_uy", "tip_vx", "tip_vy", "torque"]],
  [CREEP_SAMPLE, creeping, ["tip_ux", "tip_uy", "tip_vx", "tip_vy"]],
] as const)("a file of version 1 opens, and still means what it did: %#", ([path, model, names]) => {
  const residual = loadResidual(path, model);
  const truth = runFlawed(model, backlash(PLAY), randomMoves(11, 4), 4, "surrogate");
  const errors = (engine: Engine) => {
    const states = truth.angle.map((angle, n) => {
      if (n > 0) engine.step(angle);
      return { ...engine.state };
    });
    return names.map((name) =>
      rms(
        difference(
          states.map((state) => state[name]),
          truth[name],
        ),
      ),
    );
  };
  const plain = errors(createEngine(model, "surrogate"));
  const corrected = errors(withResidual(createEngine(model, "surrogate"), residual));
  for (const [i, error] of corrected.entries()) expect(error).toBeLessThan(plain[i] / 2);
});

test("the physics beneath goes on as if there were no residual, and a reset forgets the past", () => {
  const [plain, inner] = [createEngine(model, "surrogate"), createEngine(model, "surrogate")];
  const wrapped = withResidual(inner, residual);
  const run = (engine: Engine) => {
    engine.tipForce.set([0, -20]);
    engine.reset(0.1, { time: 5 });
    for (let n = 1; n < 200; n++) engine.step(quintic(0.1, 0.8, 0.4)(n / 500));
    return { ...engine.state };
  };
  const first = run(wrapped);
  expect(inner.state).toEqual(run(plain));
  expect(wrapped.ledger).toEqual(plain.ledger);
  expect(Math.abs(first.tip_uy - plain.state.tip_uy)).toBeGreaterThan(1e-3);
  expect(run(wrapped)).toEqual(first);
});

test("an arm is not solved level before it is reset, since it may be unable to stand so", () => {
  const physics = createEngine(coarse(0.2, 0.02, ECOFLEX));
  const reset = vi.spyOn(physics, "reset");
  const engine = withResidual(physics, residual);
  engine.reset(-Math.PI / 2);
  engine.step(-Math.PI / 2);
  expect(reset.mock.calls.map(([angle]) => angle)).toEqual([-Math.PI / 2]);
});

test("the correction is within its limits for any features, NaN and infinite ones too", () => {
  const { displacement, velocity, torque } = residual.limits;
  const features = fc.float64Array({ minLength: FEATURE_COUNT, maxLength: FEATURE_COUNT });
  const bounded = fc.property(features, features, (a, b) => {
    const network = new Network(residual, model.timeStep);
    network.start(a);
    let most = 0;
    // Swapping them at the oscillators' own frequency is the worst that can happen.
    for (let n = 0; n < 300; n++) {
      network.step(Math.sin(n * model.timeStep * residual.oscillators[0].frequency) > 0 ? a : b);
      const [u, v, T] = Object.values(network.correction).map(Math.abs);
      most = Math.max(most, u / displacement, v / velocity, T / torque);
    }
    expect(most).toBeLessThanOrEqual(1);
  });
  fc.assert(bounded, {
    seed: 3,
    numRuns: 50,
    examples: [[NaN, Infinity].map((x) => new Float64Array(FEATURE_COUNT).fill(x)) as never],
  });
});

test("an observer does not correct again what the residual explains", () => {
  const trial = (wrap?: (engine: Engine) => Engine) =>
    runTrial({ plant: model, model, angleAt: quintic(0, 0.6, 0.5), until: 3, flaw: backlash(PLAY), wrap });
  const [plain, learned] = [trial(), trial((engine) => withResidual(engine, residual))];
  const pull = ({ between }: typeof plain) => rms(between(2).map((row) => row.pull));
  expect(pull(learned)).toBeLessThan(pull(plain) / 4);
  expect(learned.error("corrected", POSITION, 2)).toBeLessThan(3e-4);
});

describe("is refused", () => {
  const content = JSON.parse(readFileSync(SAMPLE, "utf8"));
  const [first, ...others] = content.oscillators;
  test.each([
    ["a newer version", { ...content, version: 2 }, /version is 2.*Upgrade/],
    ["another kind of file", { thickness: 1 }, /not a residual/],
    ["null", null, /not a residual/],
    [
      "an oscillator that would grow",
      { ...content, oscillators: [{ ...first, dampingRatio: -1 }, ...others] },
      /oscillators\[0\].dampingRatio/,
    ],
    [
      "a weight that would overflow",
      { ...content, oscillators: [{ ...first, bias: 1e308 }, ...others] },
      /oscillators\[0\].bias/,
    ],
    [
      "missing weights",
      { ...content, oscillators: [{ ...first, weights: [1] }, ...others] },
      /oscillators\[0\].weights/,
    ],
  ])("%s", (_, damaged, message) => {
    expect(() => checkResidual(damaged, model)).toThrow(message);
  });

  test("another model, by what differs", () => {
    expect(() => loadResidual(SAMPLE, stiffer(model, 1.1))).toThrow(
      /residual-v1.json: .*another model: youngsModulus was 6000000 and is now 6600000; frequency was/,
    );
  });

  test("another law, spectrum or named material", () => {
    expect(() => checkResidual(content, withMaterial(model, { law: "neo-hookean" }))).toThrow(
      "law was not set and is now neo-hookean",
    );
    const arm = compositeArm();
    const learned = { ...content, model: factsOf(arm) };
    expect(checkResidual(learned, { ...arm, frequencyTolerance: 0.02 })).toEqual(learned);
    expect(() => checkResidual(learned, withMaterial(arm, { spectrum: undefined }))).toThrow(
      "spectrum[0].stiffnessRatio was 0.05 and is now not set",
    );
    const root = { ...arm.material, ...arm.materials?.root, retardationTime: 0.5 };
    expect(() => checkResidual(learned, { ...arm, materials: { root } })).toThrow("materials.root.retardationTime was");
  });

  test("the rigid engine", () => {
    expect(() => withResidual(createEngine(model, "rigid"), residual)).toThrow(/fe or surrogate/);
  });
});
