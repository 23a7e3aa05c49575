import { ROW, STATIC_SHAPES } from "../engine/local-modes.ts";
import { CHANNELS } from "../sensors/channels.ts";

/** What the reference model did in one step, and where that left it. Vectors have three parts, in the fixed frame. */
export class ReferenceStep {
  /** What steered it. χₐ, by which share it was stiffer than the model; Fₐ in N, on its tip; and [modes] u, on each mode */
  stiffening = 0;
  readonly force = new Float64Array(3);
  readonly modalForces: Float64Array;
  /** As `LocalModes` has them. */
  readonly table: Float64Array;
  readonly face = new Float64Array(3);
  /** [modes] s, the one step of the midpoint rule that advances each as far as its substeps did */
  readonly lengths: Float64Array;
  /** N, all that acted on the tip face; and m/s², that face's mean acceleration */
  readonly load = new Float64Array(3);
  readonly acceleration = new Float64Array(3);
  /** [3 × 3] those of an inertial sensor on the tip, row by row */
  readonly axes = new Float64Array(9);
  /** The hub's line, as a unit vector; and m, the tip's place along it */
  hubX = NaN;
  hubY = NaN;
  along = NaN;
  /** rad/s, of the pivot */
  speed = 0;
  /** [CHANNELS] what a sensor would read if the reference model were right. `root_strain` is the moment that makes it. */
  readonly expected = new Float64Array(CHANNELS.length);

  constructor(modes: number) {
    this.modalForces = new Float64Array(modes);
    this.lengths = new Float64Array(modes);
    this.table = new Float64Array((modes + STATIC_SHAPES) * ROW);
  }
}
