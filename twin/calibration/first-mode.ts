import { naturalModes } from "../analysis/modes.ts";
import { bodyOf } from "../element/body.ts";
import { type Probe, readProbe } from "../element/probe.ts";
import type { Vector } from "../mesh/mesh.ts";
import type { Model } from "../model/model.ts";
import { centred } from "../numerics/statistics.ts";
import { largest } from "../numerics/vectors.ts";

/** The lowest mode of the unloaded arm, as seen at its tip. */
export interface FirstMode {
  /** rad/s, at the relaxed modulus */
  readonly omega: number;
  /** The unit vector along which the tip swings, at angle 0. */
  readonly direction: Vector;
  /** kg, the mass that the mode has at the tip */
  readonly mass: number;
  /** rad that the tip turns for each metre that it swings */
  readonly turn: number;
  /** m, from the pivot to the tip */
  readonly lever: Vector;
  /** m, the arm's size */
  readonly reach: number;
}

export function firstMode(model: Model): FirstMode {
  const { tip, levers } = bodyOf(model);
  const [{ frequency, shape }] = naturalModes(model, 1);
  const [x, y] = [readProbe(tip, shape, 0), readProbe(tip, shape, 1)];
  const swing = Math.hypot(x, y);
  return {
    omega: 2 * Math.PI * frequency,
    direction: [x / swing, y / swing],
    mass: 1 / swing ** 2,
    turn: rigidTurn(tip, levers, shape) / swing,
    lever: [model.tip[0] - model.pivot[0], model.tip[1] - model.pivot[1]],
    reach: largest(levers),
  };
}

/** rad, the small rotation that best fits a displacement u over a probe's element: Σ X × u / Σ |X|², about its middle. */
function rigidTurn({ nodes }: Probe, levers: Float64Array, u: Float64Array): number {
  const [X, Y] = [0, 1].map((axis) => centred(Float64Array.from(nodes, (node) => levers[2 * node + axis])));
  const moment = nodes.reduce((sum, node, a) => sum + X[a] * u[2 * node + 1] - Y[a] * u[2 * node], 0);
  return moment / X.reduce((sum, x, a) => sum + x * x + Y[a] * Y[a], 0);
}
