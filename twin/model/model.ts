import type { Material } from "../material/material.ts";
import type { ElementOrder, Mesh, Vector } from "../mesh/mesh.ts";

/**
 * An arm, with every default filled in. It is plain data and never changes: it can be posted to a worker, and
 * `{ ...model, payload: 1 }` is another arm. Models that share a mesh share the work of discretising it.
 */
export interface Model {
  readonly mesh: Mesh;
  readonly order: ElementOrder;
  /** m */
  readonly thickness: number;
  /** Of all the triangles that `materials` leave. */
  readonly material: Material;
  /** By the name of one of the mesh's `groups`. */
  readonly materials?: Readonly<Record<string, Material>>;
  /** m/s² */
  readonly gravity: Vector;
  /** m, in mesh coordinates */
  readonly pivot: Vector;
  /** m, in mesh coordinates: the point whose motion the state reports */
  readonly tip: Vector;
  /** kg, spread evenly over the tip face */
  readonly payload: number;
  /** s, from one state to the next */
  readonly timeStep: number;
  /** "auto" controls the error with substeps. A stress in Pa takes one step of the paper's scheme; 0 is as published. */
  readonly stressGuard: number | "auto";
  /** @internal Set by `pinReduction`. Left out, the surrogate is the one that suits this very arm. */
  readonly surrogateScope?: SurrogateScope;
  /** The fraction by which the real arm's first frequency may differ from the model's. Calibration sets it. */
  readonly frequencyTolerance?: number;
}

/** @internal What a surrogate is built for. */
export interface SurrogateScope {
  /** 0 for a stiff arm, and one more for each doubling of its sag */
  readonly sagClass: number;
  /** [regions] each one's modulus over the first's */
  readonly modulusRatios: readonly number[];
}
