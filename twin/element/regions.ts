import type { Law } from "../material/law.ts";
import { lawOf } from "../material/laws.ts";
import { branchesOf, type Creep, type Lame, lameConstants, type Material } from "../material/material.ts";
import type { Model } from "../model/model.ts";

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
export function regionsOf({ mesh, material, materials = {} }: Model): Region[] {
  const named = Object.entries(materials).map(([name, own]) => ({
    name,
    material: own,
    elements: mesh.groups?.[name] ?? new Int32Array(),
  }));
  const taken = new Set(named.flatMap(({ elements }) => [...elements]));
  const rest = Int32Array.from({ length: mesh.triangles.length / 3 }, (_, e) => e).filter((e) => !taken.has(e));
  return [{ material, elements: rest }, ...named]
    .filter(({ elements }) => elements.length > 0)
    .map((part) => ({
      ...part,
      ...lameConstants(part.material),
      law: lawOf(part.material),
      branches: branchesOf(part.material),
    }));
}
