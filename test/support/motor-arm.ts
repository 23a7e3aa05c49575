import { createEngine } from "../../twin/factory/engine.ts";
import { createModel } from "../../twin/factory/model.ts";
import type { Trajectory } from "../../twin/planning/trajectory.ts";

/** A silicone arm of 0.3 kg, such as a bench motor carries, on a mesh that is cheap to step. */
export const BENCH_ARM = {
  geometry: { length: 0.25, height: 0.04 },
  mesh: { size: 0.04, order: 2 },
  thickness: 0.03,
  material: { density: 1070, youngsModulus: 3e6, poissonRatio: 0.45, plane: "stress", retardationTime: 0.0005 },
} as const;

export const benchModel = createModel(BENCH_ARM);

export const DEGREE = Math.PI / 180;

/** The quintic move, with the torque that it takes of `model` as its feed-forward. */
export function quinticMove(from: number, to: number, duration: number, model = benchModel): Trajectory {
  const { timeStep } = model;
  const column = (shape: (z: number) => number, order: number) =>
    Float64Array.from(
      { length: Math.round(duration / timeStep) + 1 },
      (_, row) => ((to - from) * shape((row * timeStep) / duration)) / duration ** order,
    );
  const angle = column((z) => 10 * z ** 3 - 15 * z ** 4 + 6 * z ** 5, 0).map((turned) => from + turned);
  const arm = createEngine(model);
  arm.reset(from);
  const torque = angle.map((value, row) => {
    if (row > 0) arm.step(value);
    return arm.state.torque;
  });
  const velocity = column((z) => 30 * z ** 2 * (1 - z) ** 2, 1);
  return { timeStep, angle, velocity, acceleration: column((z) => 60 * z * (1 - z) * (1 - 2 * z), 2), torque };
}
