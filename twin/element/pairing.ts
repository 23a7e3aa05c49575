// The kernels work on two elements of one region at once. twin/kernels/assembly/material.ts reads these records.
import type { Region } from "./regions.ts";

/** Over the shear modulus. Plane stress takes ν = 0.5, and this keeps the volume to a millionth. */
const MOST_BULK_MODULUS = 1e6;

export type RegionLayout = {
  readonly regionCount: number;
  readonly regions: Float64Array;
  readonly branchRoom: number;
  readonly branches: Float64Array;
};

/** Takes values by element to values by pair, and back. A region's odd element is paired with one of no volume. */
export class Pairing {
  readonly pairCount: number;
  readonly layout: RegionLayout;
  /** [elements] twice the pair, plus the lane */
  private readonly slots: Int32Array;

  constructor(regions: readonly Region[]) {
    this.slots = new Int32Array(regions.reduce((sum, { elements }) => sum + elements.length, 0));
    this.pairCount = 0;
    for (const region of regions) {
      for (const [k, e] of region.elements.entries()) this.slots[e] = 2 * this.pairCount + k;
      this.pairCount += pairsOf(region);
    }
    const branchRoom = Math.max(...regions.map(({ branches }) => branches.length));
    this.layout = {
      regionCount: regions.length,
      regions: Float64Array.from(regions.flatMap(regionRecord)),
      branchRoom,
      branches: Float64Array.from(regions.flatMap((region) => branchRecords(region, branchRoom))),
    };
  }

  /** Room for `each` values of every element. */
  room(each: number): Float64Array {
    return new Float64Array(2 * this.pairCount * each);
  }

  /** An element of no volume gets zeros, or `padding` over and over. */
  toPairs(values: ArrayLike<number>, padding?: readonly number[]): Float64Array {
    const each = values.length / this.slots.length;
    const pairs = this.room(each);
    if (padding) for (let k = 1; k < pairs.length; k += 2) pairs[k] = padding[(k >> 1) % padding.length];
    for (let e = 0; e < this.slots.length; e++) {
      const first = (this.slots[e] & ~1) * each + (this.slots[e] & 1);
      for (let k = 0; k < each; k++) pairs[first + 2 * k] = values[e * each + k];
    }
    return pairs;
  }

  fromPairs(pairs: Float64Array): Float64Array {
    const each = pairs.length / (2 * this.pairCount);
    const values = new Float64Array(this.slots.length * each);
    for (let e = 0; e < this.slots.length; e++) {
      const first = (this.slots[e] & ~1) * each + (this.slots[e] & 1);
      for (let k = 0; k < each; k++) values[e * each + k] = pairs[first + 2 * k];
    }
    return values;
  }
}

function pairsOf({ elements }: Region): number {
  return Math.ceil(elements.length / 2);
}

/** The fields of the kernels' `Region`, in its order. */
function regionRecord(region: Region): number[] {
  const { material, law, lambda, mu, branches } = region;
  const series = law.series?.(material);
  const { c10 = 0, c20 = 0, c30 = 0, c01 = 0 } = series ?? {};
  const bulkModulus = Math.min(material.youngsModulus / (3 * (1 - 2 * material.poissonRatio)), MOST_BULK_MODULUS * mu);
  return Object.values({
    pairCount: pairsOf(region),
    lambda,
    mu,
    retardationTime: material.retardationTime,
    branchCount: branches.length,
    bulkModulus: series ? bulkModulus : 0,
    c10: (c10 * mu) / 2,
    c20: (c20 * mu) / 2,
    c30: (c30 * mu) / 2,
    c01: (c01 * mu) / 2,
    planeStress: Number(material.plane === "stress"),
  });
}

/** The fields of `room` of the kernels' `Branch`. The kernels fill in the third. */
function branchRecords({ branches }: Region, room: number): number[] {
  return Array.from({ length: room }, (_, j) => [
    branches[j]?.stiffnessRatio ?? 0,
    branches[j]?.relaxationTime ?? 0,
    0,
  ]).flat();
}
