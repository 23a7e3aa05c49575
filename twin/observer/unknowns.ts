// The places in the Kalman filter's state. All is in SI units.

/** χ, the fraction by which the real arm is stiffer than its model; and δ, its extra damping ratio */
export const STIFFNESS = 0;
export const DAMPING = 1;
/** m, a mass on the tip face. Its weight is part of F. */
export const INERTIA = 2;
/** [3] F, an outside force on the tip face, in the fixed frame */
export const FORCE = 3;
/** [modes × 2] e and ė, by which each of the real arm's modes is ahead of the reference model's */
export const FIRST_MODE = 6;

// The sensors' own errors follow the modes. These count from the first of them.
/** Of a measured position: its offset along the line from the pivot, and across it; and by how much its times are early */
export const OFFSET_ALONG = 0;
export const OFFSET_ACROSS = 1;
export const CLOCK_ERROR = 2;
/** [6] of the accelerometer and the gyroscope */
export const BIAS = 3;
/** Of a torque from a motor's current: the share of its `uncertainty` by which it is off, as through friction */
export const FRICTION = 9;
export const SENSOR_ERRORS = 10;
