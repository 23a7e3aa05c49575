import type { Law } from "../../material/law.ts";
import { lawOf } from "../../material/laws.ts";
import { branchesOf, type Creep, type Lame, lameConstants, type Material } from "../../material/material.ts";
import { CELLS } from "../../mesh/solid/mesh.ts";
import type { Model } from "../../model/model.ts";

/** The elements of one material. */
export interface Region extends Lame {
  /** Its key in the model's `materials`; the region of `material` has none. */
  readonly name?: string;
  readonly material: Material;
  readonly law: Law;
  readonly branches: readonly Creep[];
  readonly elements: Int32Array;
}

/** The regions that have any elements: that of `material` first, then those of `materials`. */
export function regionsOf({ mesh, solid, material, materials = {} }: Model): Region[] {
  const count = solid ? solid.cells.length / CELLS[solid.shape].corners.length : mesh.triangles.length / 3;
  const named = Object.entries(materials).map(([name, own]) => ({
    name,
    material: own,
    elements: (solid ?? mesh).groups?.[name] ?? new Int32Array(),
  }));
  const taken = new Set(named.flatMap(({ elements }) => [...elements]));
  const rest = Int32Array.from({ length: count }, (_, e) => e).filter((e) => !taken.has(e));
  return [{ material, elements: rest }, ...named]
    .filter(({ elements }) => elements.length > 0)
    .map((part) => ({
      ...part,
      ...lameConstants(part.material),
      law: lawOf(part.material),
      branches: branchesOf(part.material),
    }));
}

/** Over the shear modulus. Plane stress takes ν = 0.5, and this keeps the volume to a millionth. */
const MOST_BULK_MODULUS = 1e6;

export type RegionLayout = {
  readonly regionCount: number;
  readonly regions: Float64Array;
  readonly branchRoom: number;
  readonly branches: Float64Array;
};

/** The records that twin/kernels/assembly/material.ts reads. */
export function regionLayout(regions: readonly Region[]): RegionLayout {
  const branchRoom = Math.max(...regions.map(({ branches }) => branches.length));
  return {
    regionCount: regions.length,
    regions: Float64Array.from(regions.flatMap(regionRecord)),
    branchRoom,
    branches: Float64Array.from(regions.flatMap((region) => branchRecords(region, branchRoom))),
  };
}

/** Where the moduli lie in those records: Λ and μ, and κ with the series. */
export function modulusFields({ regionCount, regions }: RegionLayout): Int32Array {
  const starts = Array.from({ length: regionCount }, (_, r) => (r * regions.length) / regionCount);
  return Int32Array.from(starts.flatMap((start) => [1, 2, 5, 6, 7, 8, 9].map((field) => start + field)));
}

export function pairsOf({ elements }: Region): number {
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
