/** A motion of the pivot: row k is at the time k × `timeStep`, and the last row stays valid after that. */
export interface Trajectory {
  /** s */
  readonly timeStep: number;
  /** [rows] rad */
  readonly angle: Float64Array;
  /** [rows] rad/s */
  readonly velocity: Float64Array;
  /** [rows] rad/s² */
  readonly acceleration: Float64Array;
  /** [rows] N·m, the feed-forward torque that the arm takes; the rotor's own inertia is not in it */
  readonly torque: Float64Array;
}

/** How the pivot moves at one moment, in rad, rad/s and rad/s². */
export interface PivotMotion {
  readonly angle: number;
  readonly velocity: number;
  readonly acceleration: number;
}

/** s of the pivot's past that a plan from a moving arm looks at */
export const LONGEST_HISTORY = 8;

/** What a move may not exceed. Each limit is optional. */
export interface Limits {
  /** rad */
  readonly minAngle?: number;
  readonly maxAngle?: number;
  /** rad/s */
  readonly maxSpeed?: number;
  /** rad/s² */
  readonly maxAcceleration?: number;
  /** N·m */
  readonly maxTorque?: number;
  /** as a state's `peak_strain` */
  readonly maxStrain?: number;
}
