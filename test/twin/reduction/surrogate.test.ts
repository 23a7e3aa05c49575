import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { surrogateError } from "../../../twin/accuracy/surrogate.ts";
import { naturalFrequencies } from "../../../twin/analysis/modes.ts";
import { createField } from "../../../twin/engine/field.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import type { Model } from "../../../twin/model/model.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { pinReduction, reductionOf } from "../../../twin/reduction/cache.ts";
import { LookAhead } from "../../../twin/reduction/look-ahead.ts";
import { SurrogateEngine } from "../../../twin/reduction/surrogate.ts";
import {
  anyArm,
  between,
  DEGREE,
  defaultArm,
  drive,
  slenderArm,
  tinyArm,
  undamped,
  withMaterial,
} from "../../support/arms.ts";
import { peak, rmsError, tipVelocityError } from "../../support/compare.ts";
import { SURROGATE_CASES } from "../../validation/surrogate-cases.ts";
import { expectFollowsFullModel } from "./surrogate-cases.ts";

describe("it follows the full model within 1 % on", () => {
  test.for(SURROGATE_CASES.filter(({ name }) => !name.includes("`paper`")))("$name", expectFollowsFullModel);
});

test("the slender arm of those cases sags by a tenth of its length", () => {
  expect(createEngine(slenderArm()).state.tip_uy / 0.5).toBeCloseTo(-0.1, 2);
});

test("its shape is the full model's, and its stress nearly so, under a tip force and after a release", () => {
  const model = defaultArm();
  const [reduced, full] = (["surrogate", "fe"] as const).map((kind) => {
    const engine = createEngine(model, kind);
    engine.tipForce.set([300, -500]);
    engine.reset(0.5, { start: "unloaded" });
    drive(engine, () => 0.5, 0.3);
    const field = createField(model);
    engine.readField(field);
    return field;
  });
  expect(rmsError(reduced.displacement, full.displacement)).toBeLessThan(1e-3);
  expect(rmsError(reduced.stress, full.stress)).toBeLessThan(0.1);
});

test("it is passive: for any arm and any jolts, energy changes by the work done less a loss that is never negative", () => {
  fc.assert(
    fc.property(
      anyArm,
      fc.array(between(-0.004, 0.004), { minLength: 30, maxLength: 30 }),
      fc.constantFrom(1, 1, 3),
      (model, turns, substeps) => {
        const engine = new SurrogateEngine(model);
        // In one substep, the work is the reported torque times the turn. In more, only the ledger has their sum.
        engine.limitSubsteps(substeps, substeps);
        let [work, lost, most, parts] = [0, 0, 0, 1];
        for (const turn of turns) {
          engine.step(engine.state.angle + turn);
          work += engine.state.torque * turn;
          parts = Math.max(parts, engine.substeps);
          most = Math.max(most, Math.abs(engine.state.energy), engine.ledger.kinetic + engine.ledger.elastic);
          expect(engine.ledger.dissipated).toBeGreaterThanOrEqual(lost);
          lost = engine.ledger.dissipated;
        }
        const { initial, guardWork, pivotWork } = engine.ledger;
        if (parts === 1) expect(Math.abs(pivotWork - work)).toBeLessThan(1e-10 * most);
        expect(Math.abs(engine.state.energy - initial - pivotWork - guardWork + lost)).toBeLessThan(1e-10 * most);
        expect(Math.abs(guardWork)).toBeLessThan(1e-2 * most);
      },
    ),
    { seed: 5, numRuns: 20, endOnFailure: true },
  );
});

test("undamped, it keeps its energy once the pivot has stopped", () => {
  const model = { ...undamped(defaultArm()), stressGuard: 1e5 };
  const { energy, tip_vy } = drive(new SurrogateEngine(model), quintic(0, 1, 0.3), 5);
  expect(peak(tip_vy.slice(-100))).toBeGreaterThan(0.5);
  expect(peak(energy.slice(152).map((each) => each / energy[152] - 1))).toBeLessThan(1e-11);
});

test("one reduction serves equal content and all stiff arms, and no other shape or mass", () => {
  const model = defaultArm();
  const softer = withMaterial(defaultArm(), { youngsModulus: 6e6, retardationTime: 0 });
  expect(reductionOf(softer)).toBe(reductionOf(model));
  expect(new SurrogateEngine(softer).firstMode.omega / (2 * Math.PI)).toBeCloseTo(naturalFrequencies(softer, 1)[0], 7);
  const others: Model[] = [
    { ...model, payload: 1 },
    withMaterial(model, { poissonRatio: 0.3 }),
    { ...model, mesh: { ...model.mesh, vertices: model.mesh.vertices.map((x) => 1.001 * x) } },
  ];
  for (const other of others) expect(reductionOf(other)).not.toBe(reductionOf(model));
});

test("a mesh with fewer unknowns than the basis is followed too", () => {
  const mesh = {
    vertices: Float64Array.of(0, -0.04, 0.3, 0, 0, 0.04),
    triangles: Int32Array.of(0, 1, 2),
    clampEdges: Int32Array.of(2, 0),
    tipEdges: new Int32Array(),
  };
  const model = tinyArm(1, { mesh, payload: 0, tip: [0.3, 0] });
  const [reduced, full] = (["surrogate", "fe"] as const).map((kind) =>
    drive(createEngine(model, kind), quintic(0, 1, 0.4), 0.5),
  );
  expect(tipVelocityError(reduced, full)).toBeLessThan(1e-3);
});

test("it reports a small error where it is good, and a large one where it is not", () => {
  expect(surrogateError(loadModel("default")).torque).toBeLessThan(0.01);
  const floppy = slenderArm(2e6);
  const { surrogateScope } = pinReduction(slenderArm(1e9));
  expect(surrogateError({ ...floppy, surrogateScope }).tipVelocity).toBeGreaterThan(0.01);
});

test("the look-ahead foresees no motion of an arm that rests beside its surrogate", () => {
  const engine = createEngine(defaultArm(), "surrogate");
  const ahead = new LookAhead(engine, 0.01);
  for (let n = 0; n < 400; n++) {
    engine.step(0);
    ahead.update({ ...engine.state, tip_uy: engine.state.tip_uy + 1e-3 });
  }
  expect(ahead.tip.tip_uy - engine.state.tip_uy).toBeCloseTo(1e-3, 6);
  expect(ahead.tip.tip_vy).toBeCloseTo(0, 5);
});

test.for(["fe", "surrogate"] as const)("the look-ahead foresees the tip of the %s engine", (kind) => {
  const engine = createEngine(undamped(defaultArm()), kind);
  const ahead = new LookAhead(engine, 0.01);
  const move = quintic(0, 45 * DEGREE, 0.3);
  const [foreseen, actual]: (typeof ahead.tip)[][] = [[], []];
  for (let n = 1; n <= 400; n++) {
    engine.step(move(n * 0.002));
    ahead.update();
    foreseen.push({ ...ahead.tip });
    actual.push({ ...engine.state });
  }
  for (const name of ["t", "tip_ux", "tip_uy", "tip_vx", "tip_vy"] as const) {
    const [early, now, later] = [foreseen.slice(0, -5), actual.slice(0, -5), actual.slice(5)].map((rows) =>
      rows.map((row) => row[name]),
    );
    expect(rmsError(early, later), name).toBeLessThan(0.02 * rmsError(now, later));
  }
});
