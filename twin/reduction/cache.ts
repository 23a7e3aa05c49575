import type { Mesh } from "../mesh/mesh.ts";
import type { Model } from "../model/model.ts";
import { buildReduction, type Reduction } from "./reduction.ts";

/** Raise this whenever a reduction would come out differently, so that stored ones are built again. */
const REDUCTION_VERSION = 4;
const MOST_KEPT = 8;

/** Somewhere to keep results between runs, by keys that are safe as file names. */
export interface Store {
  remember<Value>(key: string, make: () => Value): Value;
}

const kept = new Map<string, Reduction>();
const meshPrints = new WeakMap<Mesh, string>();

/** A model's reduction: from memory, else from the store, else built. Equal content gives the very same numbers. */
export function reductionOf(model: Model, store?: Store): Reduction {
  const { order, thickness, payload, pivot, tip } = model;
  const { density, poissonRatio, plane } = model.material;
  const key = `reduction-${contentKey(model.mesh, [order, thickness, payload, pivot, tip, density, poissonRatio, plane])}`;
  const build = (): Reduction => buildReduction(model);
  const reduction = kept.get(key) ?? store?.remember(key, build) ?? build();
  // A map keeps its order, so the least recently used comes first.
  kept.delete(key);
  kept.set(key, reduction);
  for (const old of [...kept.keys()].slice(0, -MOST_KEPT)) kept.delete(old);
  return reduction;
}

/** A name for a mesh's content together with other plain data. */
export function contentKey(mesh: Mesh, rest: unknown): string {
  const { vertices, triangles, midsides = new Float64Array(), clampEdges, tipEdges } = mesh;
  const arrays = [vertices, triangles, midsides, clampEdges, tipEdges];
  const print = meshPrints.get(mesh) ?? arrays.map((array) => fingerprint(array)).join();
  meshPrints.set(mesh, print);
  return fingerprint(new TextEncoder().encode(JSON.stringify([REDUCTION_VERSION, print, rest])));
}

/** 128 bits from four multiply-and-shift hashes. It tells contents apart; it is no defence against a forger. */
function fingerprint({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  const lanes = [0x9e3779b1, 0x85ebca6b, 0xc2b2ae35, 0x27d4eb2f].map((multiplier) => {
    let hash = byteLength;
    for (const byte of bytes) {
      hash = Math.imul(hash ^ byte, multiplier);
      hash ^= hash >>> 15;
    }
    return (hash >>> 0).toString(16).padStart(8, "0");
  });
  return lanes.join("");
}
