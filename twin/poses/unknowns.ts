import { scaled, subtract } from "../numerics/vectors.ts";

/**
 * The unknowns: the logarithms of two factors on the model's own values, then m, then a rotation vector in rad. After
 * these comes the angle by which each tendon is turned.
 */
export const UNKNOWNS = [
  "youngsModulus",
  "density",
  "positionX",
  "positionY",
  "positionZ",
  "rotationX",
  "rotationY",
  "rotationZ",
] as const;
export const [MODULUS, DENSITY, POSITION, ROTATION, TENDONS] = [0, 1, 2, 5, 8];

export const positionOf = (unknowns: Float64Array): Float64Array => unknowns.subarray(POSITION, ROTATION);
export const rotationOf = (unknowns: Float64Array): Float64Array => unknowns.subarray(ROTATION, TENDONS);

/** rad, for the derivatives of a rigid rotation */
const DIFFERENCE_STEP = 1e-6;

/** [3][3] the derivatives of a vector in the three parts of the base's rotation. */
export function rotationSlopes(
  unknowns: Float64Array,
  vectorAt: (rotation: Float64Array) => Float64Array,
): Float64Array[] {
  return [0, 1, 2].map((axis) => {
    const [ahead, behind] = [DIFFERENCE_STEP, -DIFFERENCE_STEP].map((step) =>
      vectorAt(rotationOf(unknowns).map((part, i) => (i === axis ? part + step : part))),
    );
    return scaled(subtract(ahead, behind), 0.5 / DIFFERENCE_STEP);
  });
}
