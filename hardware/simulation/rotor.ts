import type { Model } from "../../twin/model/model.ts";

/** A motor and its gearing, as the pivot feels them. */
export interface Rotor {
  /** kg·m² */
  readonly inertia: number;
  /** N·m, whether it turns or sticks */
  readonly dryFriction: number;
  /** N·m·s/rad */
  readonly viscousFriction: number;
  /** N·m */
  readonly torqueLimit: number;
}

/** rad/s²: what the default motor can give its arm, on top of twice its weight */
const ACCELERATION = 400;

/** A motor that suits an arm of any size: light beside it, and strong enough for a brisk move. */
export function rotorFor(model: Model): Rotor {
  const { inertia, moment } = armMoments(model);
  const torqueLimit = 2 * moment * Math.hypot(...model.gravity) + ACCELERATION * inertia;
  return { inertia: inertia / 50, dryFriction: torqueLimit / 2000, viscousFriction: inertia / 10, torqueLimit };
}

/** ∫ r² dm (kg·m²) and ∫ r dm (kg·m) about the pivot, near enough to size a motor by. */
export function armMoments(model: Model): { inertia: number; moment: number } {
  const { vertices, triangles } = model.mesh;
  const totals = { inertia: 0, moment: 0 };
  const add = (mass: number, x: number, y: number): void => {
    const radius = Math.hypot(x - model.pivot[0], y - model.pivot[1]);
    totals.inertia += mass * radius ** 2;
    totals.moment += mass * radius;
  };
  for (let first = 0; first < triangles.length; first += 3) {
    const [x, y] = [0, 1].map((axis) => [0, 1, 2].map((corner) => vertices[2 * triangles[first + corner] + axis]));
    const area = ((x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])) / 2;
    const third = (area * model.thickness * model.material.density) / 3;
    for (let side = 0; side < 3; side++)
      add(third, (x[side] + x[(side + 1) % 3]) / 2, (y[side] + y[(side + 1) % 3]) / 2);
  }
  add(model.payload, ...model.tip);
  return totals;
}
