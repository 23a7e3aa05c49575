export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** [vectors] the product of each with x. Four at a time, since one sum alone waits for each of its additions. */
export function dots(vectors: readonly Float64Array[], x: Float64Array): Float64Array {
  const sums = new Float64Array(vectors.length);
  let k = 0;
  for (; k + 3 < vectors.length; k += 4) {
    const [a, b, c, d] = [vectors[k], vectors[k + 1], vectors[k + 2], vectors[k + 3]];
    let sa = 0;
    let sb = 0;
    let sc = 0;
    let sd = 0;
    for (let i = 0; i < x.length; i++) {
      sa += a[i] * x[i];
      sb += b[i] * x[i];
      sc += c[i] * x[i];
      sd += d[i] * x[i];
    }
    sums[k] = sa;
    sums[k + 1] = sb;
    sums[k + 2] = sc;
    sums[k + 3] = sd;
  }
  for (; k < vectors.length; k++) sums[k] = dot(vectors[k], x);
  return sums;
}

export function cross(a: ArrayLike<number>, b: ArrayLike<number>): [x: number, y: number, z: number] {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function scaled(vector: Float64Array, factor: number): Float64Array {
  return addScaled(new Float64Array(vector.length), factor, vector);
}

export function subtract(a: Float64Array, b: Float64Array): Float64Array {
  return addScaled(a.slice(), -1, b);
}

/** target += factor × vector */
export function addScaled(target: Float64Array, factor: number, vector: Float64Array): Float64Array {
  for (let i = 0; i < target.length; i++) target[i] += factor * vector[i];
  return target;
}

/** target += Σ factors[k] × vectors[k]. Four at a time, since the passes over `target` are what costs. */
export function addCombination(
  target: Float64Array,
  vectors: readonly Float64Array[],
  factors: ArrayLike<number>,
): Float64Array {
  let k = 0;
  for (; k + 3 < vectors.length; k += 4) {
    const [a, b, c, d] = [vectors[k], vectors[k + 1], vectors[k + 2], vectors[k + 3]];
    const [fa, fb, fc, fd] = [factors[k], factors[k + 1], factors[k + 2], factors[k + 3]];
    for (let i = 0; i < target.length; i++) target[i] += fa * a[i] + fb * b[i] + (fc * c[i] + fd * d[i]);
  }
  for (; k < vectors.length; k++) addScaled(target, factors[k], vectors[k]);
  return target;
}

/** Σ factors[k] × vectors[k] */
export function combine(vectors: readonly Float64Array[], factors: ArrayLike<number>): Float64Array {
  return addCombination(new Float64Array(vectors[0].length), vectors, factors);
}

/** The largest magnitude; NaN if any value is. */
export function largest(values: ArrayLike<number>): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) most = Math.max(most, Math.abs(values[i]));
  return most;
}

/** The value, kept from −limit to limit. */
export function clip(value: number, limit: number): number {
  return Math.max(-limit, Math.min(limit, value));
}

/** A field [nodes × d] with each vector turned anticlockwise about z. */
export function rotated(field: Float64Array, angle: number, d: number): Float64Array {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const turned = field.slice();
  for (let i = 0; i < field.length; i += d) {
    turned[i] = cos * field[i] - sin * field[i + 1];
    turned[i + 1] = sin * field[i] + cos * field[i + 1];
  }
  return turned;
}

/** [nodes × d] ẑ × x: the velocity of these places as they turn at unit speed. */
export function turning(places: Float64Array, d: number): Float64Array {
  return places.map((_, i) => (i % d === 0 ? -places[i + 1] : i % d === 1 ? places[i - 1] : 0));
}

/** Vectors that are orthonormal in the product a·(W b), each kept beside its image W b. */
export class OrthonormalBasis {
  readonly vectors: Float64Array[] = [];
  readonly images: Float64Array[] = [];
  readonly weigh: (vector: Float64Array) => Float64Array;

  constructor(weigh: (vector: Float64Array) => Float64Array) {
    this.weigh = weigh;
  }

  /** Adds what is new in a vector, unless that is less than `tolerance` of its length. Returns whether it did. */
  add(vector: Float64Array, tolerance = 1e-12): boolean {
    const length = Math.sqrt(dot(vector, this.weigh(vector)));
    // A second pass removes what rounding left of the first.
    const rest = this.remainder(this.remainder(vector));
    const image = this.weigh(rest);
    const restLength = Math.sqrt(dot(rest, image));
    if (!(restLength > tolerance * length)) return false;
    this.vectors.push(scaled(rest, 1 / restLength));
    this.images.push(scaled(image, 1 / restLength));
    return true;
  }

  /** The coordinates of a vector's projection. */
  coordinates(vector: Float64Array): Float64Array {
    return dots(this.images, vector);
  }

  /** A vector less its projection. */
  remainder(vector: Float64Array): Float64Array {
    return addCombination(vector.slice(), this.vectors, scaled(this.coordinates(vector), -1));
  }
}
