import { regionsOf } from "../element/common/regions.ts";
import type { Model, SurrogateScope } from "../model/model.ts";
import type { Runner } from "../tasks.ts";
import { buildReduction, type Reduction } from "./reduction.ts";
import { flexibilityOf, modulusRatios, referenceModel, scopeFor } from "./scope.ts";

/** Raise this whenever a reduction would come out differently, so that stored ones are built again. */
const REDUCTION_VERSION = 16;
const MOST_KEPT = 8;

/** Somewhere to keep results between runs, by keys that are safe as file names. */
export interface Store {
  remember<Value>(key: string, make: () => Value): Value;
}

const reductions = new Map<string, Reduction>();
const flexibilities = new Map<string, number>();
const meshPrints = new WeakMap<object, string>();

/**
 * A model's reduction: from memory, else from the store, else built. Equal content gives the very same numbers.
 * `report` hears the share of a build that is done. One serves all stiff arms of a shape, and one each class of sag beyond them, which spans a factor of 2 in modulus.
 */
export function reductionOf(model: Model, store?: Store, report?: (done: number) => void, runner?: Runner): Reduction {
  const scope = model.surrogateScope ?? scopeOf(model, 1, store);
  return recall(
    reductions,
    `reduction-${armKey(model, scope)}`,
    () => buildReduction(model, scope, report, runner),
    store,
  );
}

/**
 * The same arm, with its reduction pinned: every `{ ...pinned, material, materials }` has the same one, whatever its
 * moduli, damping and gravity. A fit needs that, since a change of reduction costs a build and makes the misfit jump.
 * Pin once before the fit, and derive every trial from the result. The reduction serves arms down to `softening` times
 * as soft as this one, and all stiffer ones; a larger `softening` makes each step dearer. If the fit ends far from where
 * it began, pin again there and refine. `unpinReduction` frees the fitted model.
 */
export function pinReduction(model: Model, softening = 2, store?: Store): Model {
  return { ...model, surrogateScope: scopeOf(model, softening, store) };
}

export function unpinReduction({ surrogateScope: _, ...model }: Model): Model {
  return model;
}

function scopeOf(model: Model, softening: number, store?: Store): SurrogateScope {
  const ratios = modulusRatios(model);
  const measure = (): number => flexibilityOf(referenceModel(model, { modulusRatios: ratios }));
  const flexibility = recall(flexibilities, `flexibility-${armKey(model, ratios)}`, measure, store);
  return scopeFor(model, flexibility, softening);
}

/** A name for all that a reduction depends on: the arm without its moduli, damping and gravity, and `more`. */
function armKey(model: Model, more: unknown): string {
  const { order, thickness, payload, pivot, tip, masses, loads, markers, actuators } = model;
  const materials = regionsOf(model).map(({ name, law, material }) => {
    return [name, law.series?.(material), material.density, material.poissonRatio, material.plane];
  });
  return contentKey(model, [order, thickness, payload, pivot, tip, masses, loads, markers, actuators, materials, more]);
}

function recall<Value>(kept: Map<string, Value>, key: string, make: () => Value, store?: Store): Value {
  const value = kept.get(key) ?? store?.remember(key, make) ?? make();
  // A map keeps its order, so the least recently used comes first.
  kept.delete(key);
  kept.set(key, value);
  for (const old of [...kept.keys()].slice(0, -MOST_KEPT)) kept.delete(old);
  return value;
}

/** A name for a mesh's content together with other plain data. */
export function contentKey({ mesh, solid }: Pick<Model, "mesh" | "solid">, rest: unknown): string {
  const content = solid ?? mesh;
  const print =
    meshPrints.get(content) ??
    JSON.stringify(content, (_, value) => (ArrayBuffer.isView(value) ? fingerprint(value) : value));
  meshPrints.set(content, print);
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
