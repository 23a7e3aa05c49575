// Arms on which plans must hold, and a run of a plan that shares no code with the planner.
import { naturalFrequencies } from "../../twin/analysis/modes.ts";
import { createEngine } from "../../twin/factory/engine.ts";
import { createModel } from "../../twin/factory/model.ts";
import type { Model } from "../../twin/model/model.ts";
import type { Trajectory } from "../../twin/planning/trajectory.ts";
import { DEGREE, defaultArm, slenderArm, undamped, withMaterial } from "./arms.ts";

export const bar = (length: number, height: number, material: object, more = {}) =>
  createModel({
    geometry: { length, height },
    thickness: 0.02,
    material: { density: 1070, youngsModulus: 2e6, poissonRatio: 0.49, plane: "stress", ...material },
    ...more,
  });

export const ECOFLEX = { youngsModulus: 70e3, dampingRatio: 0.05 };
/** It hangs along its own axis at angle 0, and swings at 1.15 Hz, four times as fast as unloaded. */
export const hangingEcoflex = (material = {}) => bar(0.3, 0.02, { ...ECOFLEX, ...material }, { gravity: [9.81, 0] });
/** It hangs at −90°, and cannot stand out level. */
export const limpEcoflex = () => bar(0.2, 0.02, ECOFLEX);

const ACRYLIC = { density: 1190, youngsModulus: 3.2e9, poissonRatio: 0.37 };
const STEEL = { density: 7850, youngsModulus: 2e11, poissonRatio: 0.3, dampingRatio: 0.0058 };

/** Each with the angle at which its move starts. */
export const PLANNED_ARMS: Record<string, [create: () => Model, from: number]> = {
  "`default`": [defaultArm, 0],
  "`default`, undamped": [() => undamped(defaultArm()), 0],
  "A slender rubber bar, undamped": [slenderArm, 0],
  "A rubber bar with 20 g": [() => bar(0.2, 0.03, { dampingRatio: 0.01 }, { payload: 0.02 }), 0],
  "An acrylic strip": [() => bar(0.35, 0.003, { ...ACRYLIC, dampingRatio: 0.05 }, { gravity: 0 }), 0],
  "An acrylic strip, undamped": [() => bar(0.35, 0.003, ACRYLIC), 0],
  "A steel strip": [() => bar(0.314, 0.00107, STEEL), 0],
  "Ecoflex, hanging": [hangingEcoflex, -30 * DEGREE],
  "Ecoflex, hanging, neo-Hookean": [() => hangingEcoflex({ law: "neo-hookean" }), 0],
  "Dragon Skin, drooping, neo-Hookean": [
    () => bar(0.15, 0.02, { law: "neo-hookean", youngsModulus: 2.4e5, dampingRatio: 0.05 }),
    -30 * DEGREE,
  ],
  "Silicone with 50 g, drooping, Yeoh": [
    () =>
      bar(0.12, 0.025, { law: "yeoh", yeoh: [0.1, 0], youngsModulus: 2.4e5, dampingRatio: 0.02 }, { payload: 0.05 }),
    0,
  ],
};

/** 60° in 2.1 periods, where a slight error of phase shows most. */
export function briskMove(model: Model, from: number) {
  const [frequency] = naturalFrequencies(model, 1, { angle: from + 30 * DEGREE });
  return { from, to: from + 60 * DEGREE, duration: Math.round(2.1 / frequency / model.timeStep) * model.timeStep };
}

/** The angle between a plan's rows: the cubic through their angles and velocities, or the straight line. */
export function pathOf({ angle, velocity, timeStep }: Trajectory, kind: "cubic" | "straight" = "cubic") {
  return (t: number) => {
    const k = Math.min(Math.floor(t / timeStep), angle.length - 2);
    const [z, turn] = [Math.min(t / timeStep - k, 1), angle[k + 1] - angle[k]];
    const bulge = z * (1 - z) * ((1 - z) * (timeStep * velocity[k] - turn) - z * (timeStep * velocity[k + 1] - turn));
    return angle[k] + z * turn + (kind === "cubic" ? bulge : 0);
  };
}

/** m/s, the peak tip speed for `watch` seconds after `end`, on the full model with steps `finer` times shorter. */
export function residualOn(model: Model, angleAt: (t: number) => number, end: number, watch: number, finer = 10) {
  const timeStep = model.timeStep / finer;
  const engine = createEngine({ ...model, timeStep });
  engine.reset(angleAt(0));
  let residual = 0;
  for (let n = 1; n * timeStep <= end + watch; n++) {
    engine.step(angleAt(n * timeStep));
    if (n * timeStep > end) residual = Math.max(residual, Math.hypot(engine.state.tip_vx, engine.state.tip_vy));
  }
  return residual;
}

/** An arm of one material with another inertia and the same weight: its frequencies are multiplied by a factor. */
export function detune(model: Model, factor: number): Model {
  const [x, y] = model.gravity;
  return {
    ...withMaterial(model, { density: model.material.density / factor ** 2 }),
    payload: model.payload / factor ** 2,
    gravity: [x * factor ** 2, y * factor ** 2],
  };
}

/** Few elements and long steps, so that tests are quick and the error in time is large. */
export const coarse = (length: number, height: number, material: object, more = {}) =>
  bar(length, height, material, { mesh: { size: Math.max(height, length / 8) }, timeStep: 0.008, ...more });

/** Neo-Hookean rubber that relaxes at three rates, with a root of a stiffer St. Venant-Kirchhoff material. */
export function compositeArm(): Model {
  const spectrum = [0.02, 0.2, 2].map((relaxationTime) => ({ stiffnessRatio: 0.05, relaxationTime }));
  const arm = coarse(
    0.16,
    0.02,
    { law: "neo-hookean", youngsModulus: 6e5, dampingRatio: 0.01, spectrum },
    { timeStep: 0.004 },
  );
  const { vertices, triangles } = arm.mesh;
  const root = Int32Array.from({ length: triangles.length / 3 }, (_, e) => e).filter((e) =>
    triangles.subarray(3 * e, 3 * e + 3).every((vertex) => vertices[2 * vertex] < 0.05),
  );
  const stiff = { ...arm.material, law: "svk", youngsModulus: 6e6, spectrum: undefined } as const;
  return { ...arm, mesh: { ...arm.mesh, groups: { root } }, materials: { root: stiff } };
}
