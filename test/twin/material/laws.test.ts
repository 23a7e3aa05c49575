import { describe, expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { naturalFrequencies, naturalModes } from "../../../twin/analysis/modes.ts";
import { bodyOf } from "../../../twin/element/body.ts";
import { lawsOf } from "../../../twin/element/plane/response.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import { createModel } from "../../../twin/factory/model.ts";
import { LAWS, type LawName } from "../../../twin/material/laws.ts";
import type { Material } from "../../../twin/material/material.ts";
import { vibrationOf } from "../../../twin/material/relaxation.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { DEGREE, drive, tinyArm, withMaterial } from "../../support/arms.ts";
import { peak, peakError, rmsError, tipVelocityError } from "../../support/compare.ts";
import { inputFile, readColumns, referenceFile } from "../../support/files.ts";

const SHAPES: Record<LawName, Partial<Material>> = {
  svk: {},
  "neo-hookean": {},
  yeoh: { yeoh: [-0.08, 0.02] },
  "mooney-rivlin": { mooneyRivlin: 0.3 },
};

/** The textbook energies, in the principal values of C. */
function energyOf({ law, youngsModulus: E, poissonRatio: nu }: Material, [a, b, c]: number[]) {
  const mu = E / (2 * (1 + nu));
  const bulk = E / (3 * (1 - 2 * nu));
  if (law === "svk") {
    const strains = [a, b, c].map((each) => (each - 1) / 2);
    return ((bulk - (2 * mu) / 3) / 2) * strains.reduce((x, y) => x + y) ** 2 + mu * Math.hypot(...strains) ** 2;
  }
  const J = Math.sqrt(a * b * c);
  const x = J ** (-2 / 3) * (a + b + c) - 3;
  const y = J ** (-4 / 3) * (a * b + b * c + c * a) - 3;
  const shape = law === "yeoh" ? x - 0.08 * x ** 2 + 0.02 * x ** 3 : law === "mooney-rivlin" ? 0.7 * x + 0.3 * y : x;
  return (mu / 2) * shape + (bulk / 2) * (J - 1) ** 2;
}

/** The least value of a function on a range, by golden section. */
function least(f: (x: number) => number, low: number, high: number) {
  for (let k = 0; k < 80; k++) {
    const cut = 0.382 * (high - low);
    if (f(low + cut) < f(high - cut)) high -= cut;
    else low += cut;
  }
  return f(low);
}

const cases = (Object.keys(LAWS) as LawName[]).flatMap((law) =>
  (["strain", "stress"] as const).map((plane) => [law, plane] as const),
);

describe.for(cases)("%s in plane %s", ([law, plane]) => {
  const model = withMaterial(tinyArm(1), { law, plane, ...SHAPES[law] });
  const body = bodyOf(model);
  const respond = lawsOf(body);
  // Each point has its own strain, from nearly none to a stretch of 1.4.
  const strain = Float64Array.from({ length: 3 * body.volumes.length }, (_, k) => {
    const size = (Math.floor(k / 3) / body.volumes.length + 0.01) ** 2;
    return size * [0.5 + 0.05 * Math.sin(k), -0.22, 0.15 * Math.cos(k)][k % 3];
  });

  test("has the textbook's energy, and its derivatives as stress and tangent", () => {
    const { energy, stress, tangent } = respond(strain);
    const expected = energy.map((_, p) => {
      const [xx, yy, xy] = strain.subarray(3 * p);
      const inPlane = [1, -1].map((sign) => 1 + xx + yy + sign * Math.hypot(xx - yy, 2 * xy));
      const at = (c: number) => energyOf(model.material, [...inPlane, c]);
      return plane === "strain" ? at(1) : least(at, 0.2, 3);
    });
    expect(peakError(energy, expected)).toBeLessThan(1e-11);

    const step = 1e-6;
    for (const j of [0, 1, 2]) {
      // The tangent's third column, and the energy's slope, are by 2 Exy.
      const [up, down] = [step, -step].map((by) =>
        respond(strain.map((E, k) => E + (k % 3 === j ? by / (j === 2 ? 2 : 1) : 0))),
      );
      const slope = energy.map((_, p) => (up.energy[p] - down.energy[p]) / (2 * step));
      expect(
        peakError(
          stress.filter((_, k) => k % 3 === j),
          slope,
        ),
      ).toBeLessThan(1e-7);
      const entries = [
        [0, 1, 2],
        [1, 3, 4],
        [2, 4, 5],
      ][j];
      const column = stress.map((_, k) => tangent[6 * Math.floor(k / 3) + entries[k % 3]]);
      expect(
        peakError(
          column,
          stress.map((_, k) => (up.stress[k] - down.stress[k]) / (2 * step)),
        ),
      ).toBeLessThan(1e-6);
    }
  });

  test("has the small-strain stiffness of its E and ν", () => {
    expect(
      peakError(naturalFrequencies(model, 3), naturalFrequencies(withMaterial(model, { law: "svk" }), 3)),
    ).toBeLessThan(1e-9);
  });
});

test("an incompressible neo-Hookean bar is pulled to twice its length by μ (stretch − 1/stretch²)", () => {
  const engine = createEngine(
    createModel({
      geometry: { length: 0.2, height: 0.002 },
      thickness: 0.01,
      material: { law: "neo-hookean", density: 1000, youngsModulus: 3e5, poissonRatio: 0.5, plane: "stress" },
      gravity: 0,
    }),
  );
  engine.tipForce.set([1e5 * (2 - 1 / 4) * 0.002 * 0.01, 0]);
  engine.reset(0);
  expect(Math.abs(engine.state.tip_ux / 0.2 - 1)).toBeLessThan(2e-3);
});

test("a neo-Hookean arm that droops by most of its length moves as FEniCS has it, by another method", () => {
  const expected = readColumns(referenceFile("rubber.csv"));
  const engine = createEngine(loadModel(referenceFile("rubber.json")));
  const states = drive(engine, quintic(0, 60 * DEGREE, 0.5), expected.t[expected.t.length - 1]);
  for (const name of ["tip_ux", "tip_uy"]) {
    expect(Math.abs(states[name][0] / expected[name][0] - 1), name).toBeLessThan(1e-3);
    expect(rmsError(states[name], expected[name]), name).toBeLessThan(2e-3);
  }
  expect(tipVelocityError(states, expected)).toBeLessThan(0.01);
  expect(Math.abs(engine.ledger.guardWork)).toBeLessThan(1e-5 * engine.ledger.pivotWork);
});

describe("at large strain", () => {
  const soft = { law: "yeoh", yeoh: [0.05, 0.002], youngsModulus: 3e5, retardationTime: 0.02 } as const;
  const spectrum = [0.003, 0.03].map((relaxationTime) => ({ stiffnessRatio: 0.3, relaxationTime }));

  test.for(["strain", "stress"] as const)(
    "an arm in plane %s comes back to its rest shape after hard swings",
    (plane) => {
      const engine = createEngine({
        ...withMaterial(tinyArm(2), { ...soft, plane, spectrum, youngsModulus: 1e5, retardationTime: 0.1 }),
        timeStep: 0.01,
      });
      const rest = { ...engine.state };
      const swings = drive(engine, (t) => 1.4 * Math.sin(Math.PI * t) ** 4, 4);
      expect(peak(swings.peak_strain)).toBeGreaterThan(0.4);
      drive(engine, () => 0, 12);
      for (const name of ["tip_ux", "tip_uy", "torque"] as const)
        expect(engine.state[name] / rest[name], name).toBeCloseTo(1, 7);
    },
  );

  test("Maxwell branches with no damper beside them feed no fast vibration", () => {
    const model = withMaterial(tinyArm(2), {
      ...soft,
      plane: "stress",
      retardationTime: 0,
      spectrum: [{ stiffnessRatio: 0.3, relaxationTime: 0.2 }],
    });
    const [coarse, fine] = [1, 4].map((substeps) => {
      const engine = createEngine(model);
      engine.limitSubsteps(substeps, substeps);
      const states = drive(engine, quintic(0, 1.2, 0.4), 1.5);
      expect(Math.abs(engine.ledger.guardWork)).toBeLessThan(1e-4 * engine.ledger.pivotWork);
      return states;
    });
    expect(peak(fine.peak_strain)).toBeGreaterThan(0.2);
    expect(tipVelocityError(coarse, fine)).toBeLessThan(0.005);
  });

  test("the error falls with the square of the substep, with dampers and branches too", () => {
    const runs = [1, 2, 4, 8].map((substeps) => {
      const engine = createEngine({ ...withMaterial(tinyArm(2), { ...soft, spectrum }), timeStep: 0.002 / substeps });
      engine.limitSubsteps(1, 1);
      return drive(engine, quintic(0, 0.8, 0.2), 0.2).tip_uy.filter((_, n) => n % substeps === 0);
    });
    const changes = [0, 1, 2].map((k) => peakError(runs[k], runs[k + 1]));
    for (const k of [0, 1]) expect(Math.abs(Math.log2(changes[k] / changes[k + 1]) - 2)).toBeLessThan(0.15);
  });

  test("a small swing about the drooping shape has the frequency and the decay of the mode there", () => {
    const model = withMaterial(tinyArm(2), { ...soft, retardationTime: 0.003, spectrum });
    const { frequency, decay } = vibrationOf(naturalModes(model, 1, { angle: -0.5 })[0]);
    const engine = createEngine(model);
    engine.reset(-0.5);
    const rest = engine.state.tip_uy;
    const swing = drive(engine, (t) => -0.5 + (t < 0.2 ? 1e-4 * Math.sin((Math.PI * t) / 0.2) ** 4 : 0), 3).tip_uy.map(
      (y) => y - rest,
    );
    const crests = swing.flatMap((y, n) => (n > 400 && y > swing[n - 1] && y > swing[n + 1] ? [n] : []));
    const [first, last] = [crests[0], crests[crests.length - 1]];
    const seconds = (last - first) * model.timeStep;
    expect(Math.abs((2 * Math.PI * (crests.length - 1)) / seconds / frequency - 1)).toBeLessThan(0.005);
    expect(Math.abs(Math.log(swing[first] / swing[last]) / seconds / decay - 1)).toBeLessThan(0.02);
    expect(frequency / vibrationOf(naturalModes(model, 1)[0]).frequency).toBeGreaterThan(1.1);
  });
});

describe("a bar of Ecoflex", () => {
  const model = loadModel(inputFile("ecoflex.json"));

  test("hangs, longer by ρ g L² / 2E, although it could not stand level", () => {
    const engine = createEngine(model);
    engine.reset(-90 * DEGREE);
    expect(Math.abs((-engine.state.tip_uy - 0.2) / ((1070 * 9.81 * 0.2 ** 2) / (2 * 7e4)) - 1)).toBeLessThan(0.05);
    expect(() => engine.reset(0)).toThrow(/no rest shape.*is unstable in compression. Set "law": "neo-hookean"/);
  });

  test("droops from level, and from above, once it is neo-Hookean", () => {
    const engine = createEngine(withMaterial(model, { law: "neo-hookean" }));
    for (const angle of [0, 60 * DEGREE]) {
      engine.reset(angle);
      expect(engine.state.tip_uy).toBeLessThan(-0.13);
      expect(peak(drive(engine, () => angle, 0.02).tip_vy)).toBeLessThan(1e-8);
    }
  });

  test("swings as a hanging chain does, if it is thin", () => {
    const chain = createModel({
      geometry: { length: 0.2, height: 0.001 },
      thickness: 0.01,
      material: { density: 1070, youngsModulus: 7e5, poissonRatio: 0.49, plane: "stress" },
    });
    // ω = (j₀/2) √(g/L), with the first zero of Bessel's J₀. The clamp shortens the chain by about √(EI / tension).
    const length = 0.2 - Math.sqrt((7e5 * 0.001 ** 2) / 12 / (1070 * 9.81 * 0.2));
    const expected = ((2.404826 / 2) * Math.sqrt(9.81 / length)) / (2 * Math.PI);
    expect(Math.abs(naturalFrequencies(chain, 1, { angle: -90 * DEGREE })[0] / expected - 1)).toBeLessThan(0.005);
  });
});
