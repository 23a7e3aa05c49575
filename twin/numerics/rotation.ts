// Rotations in space, each as a vector along its axis whose length is its angle in rad.
import { symmetricEigenpairs } from "./eigen.ts";
import { cross } from "./vectors.ts";

type Vector = ArrayLike<number>;

/** With a z of 0 where there is none. */
export function inSpace(vector: Vector): Float64Array {
  return Float64Array.of(vector[0] ?? 0, vector[1] ?? 0, vector[2] ?? 0);
}

/** Rodrigues' formula for the rotation r: v + (sin |r| / |r|) r × v + ((1 − cos |r|) / |r|²) r × (r × v) */
export function rotate(rotation: Vector, vector: Vector): Float64Array {
  const [v, angle] = [inSpace(vector), Math.hypot(...inSpace(rotation))];
  if (angle === 0) return v;
  const once = cross(rotation, v);
  const twice = cross(rotation, once);
  const [first, second] = [Math.sin(angle) / angle, 2 * (Math.sin(angle / 2) / angle) ** 2];
  return v.map((x, i) => x + first * once[i] + second * twice[i]);
}

export function rotateBack(rotation: Vector, vector: Vector): Float64Array {
  return rotate(
    inSpace(rotation).map((part) => -part),
    vector,
  );
}

/** rad; 0 if either has no length. */
export function angleBetween(a: Vector, b: Vector): number {
  return Math.atan2(Math.hypot(...cross(a, b)), a[0] * b[0] + a[1] * b[1] + a[2] * b[2]);
}

/** The rotation that takes the first vector of each pair nearest to the second, by Horn's method; for d = 2, about z. */
export function bestRotation(pairs: readonly (readonly [Vector, Vector])[], d: number): Float64Array {
  const S = [0, 1, 2].map((i) => [0, 1, 2].map((j) => pairs.reduce((sum, [a, b]) => sum + a[i] * b[j], 0)));
  const skew = [S[1][2] - S[2][1], S[2][0] - S[0][2], S[0][1] - S[1][0]];
  const trace = S[0][0] + S[1][1] + S[2][2];
  if (d === 2) return Float64Array.of(0, 0, Math.atan2(skew[2], trace));
  const [{ vector: quaternion }] = symmetricEigenpairs(4, (i, j) => {
    if (j === 0) return i === 0 ? trace : skew[i - 1];
    return S[i - 1][j - 1] + S[j - 1][i - 1] - (i === j ? trace : 0);
  });
  const [w, ...axis] = quaternion.map((part) => (quaternion[0] < 0 ? -part : part));
  const sine = Math.hypot(...axis);
  return Float64Array.from(axis, (part) => (sine > 0 ? (2 * Math.atan2(sine, w) * part) / sine : 0));
}
