import type { Material } from "../material/material.ts";
import type { ElementOrder, Mesh, Vector } from "../mesh/mesh.ts";
import type { SolidMesh } from "../mesh/solid/mesh.ts";

/** x and y, and for a solid z too. */
export type Coordinates = Vector & { readonly 2?: number };

export function coordinatesOf(values: readonly number[]): Coordinates {
  return values as unknown as Coordinates;
}

/** m, in mesh coordinates: a point, or a box between two opposite corners, which may be as thin as a face or an edge. */
export type Place = readonly number[] | { readonly from: readonly number[]; readonly to: readonly number[] };

/** A tendon runs inside the arm. It leaves through the clamp at its path's first point, and is tied at the last. */
export interface Tendon {
  readonly kind: "tendon";
  readonly name: string;
  /** m, in mesh coordinates */
  readonly path: readonly (readonly number[])[];
  /** m, over which its force is spread. By default it is chosen to fit inside the arm. */
  readonly radius?: number;
  /** N/m. With it the input is the length wound in, in m. Without, it is the tension, in N. */
  readonly stiffness?: number;
  /** The least and the greatest input that the surrogate is built for. */
  readonly range?: readonly [number, number];
}

/** An air chamber. Its input is a gauge pressure, in Pa. */
export interface Chamber {
  readonly kind: "chamber";
  readonly name: string;
  /** Its walls: one of the mesh's `walls`. */
  readonly group: string;
  /** The least and the greatest pressure that the surrogate is built for. */
  readonly range?: readonly [number, number];
}

/** What bends the arm from within. */
export type Actuator = Tendon | Chamber;

/** At the pivot, the arm's torque is gain × `motor_torque` − offset − inertia × φ̈ − viscous × φ̇ − dry × sign φ̇. */
export interface MotorModel {
  readonly gain: number;
  /** N·m */
  readonly offset: number;
  /** kg·m² */
  readonly inertia: number;
  /** N·m·s/rad */
  readonly viscousFriction: number;
  /** N·m */
  readonly dryFriction: number;
  /** N·m, by which that torque may be off while the pivot turns */
  readonly error: number;
}

/**
 * An arm, with every default filled in. It is plain data and never changes: it can be posted to a worker, and
 * `{ ...model, payload: 1 }` is another arm. Models that share a mesh share the work of discretising it.
 */
export interface Model {
  /** A plane arm's mesh. It is empty for a solid. */
  readonly mesh: Mesh;
  /** A solid's mesh. */
  readonly solid?: SolidMesh;
  /** The polynomial degree of the elements. */
  readonly order: ElementOrder;
  /** m; 1 for a solid */
  readonly thickness: number;
  /** The material of all elements that are not in `materials`. */
  readonly material: Material;
  /** By the name of one of the mesh's `groups`. */
  readonly materials?: Readonly<Record<string, Material>>;
  /** m/s² */
  readonly gravity: Coordinates;
  /** m, in mesh coordinates */
  readonly pivot: Coordinates;
  /** m, in mesh coordinates: the point whose motion the state reports */
  readonly tip: Coordinates;
  /** kg, spread evenly over the tip face */
  readonly payload: number;
  /** kg, each spread evenly over its place */
  readonly masses?: readonly { readonly mass: number; readonly at: Place }[];
  /** N, constant in the fixed frame */
  readonly loads?: readonly { readonly force: readonly number[]; readonly at: Place }[];
  /** m, in mesh coordinates: further points whose displacement the state reports, by name */
  readonly markers?: Readonly<Record<string, readonly number[]>>;
  /** The tendons and then the chambers, in the order of an engine's `inputs`. */
  readonly actuators?: readonly Actuator[];
  /** s, from one state to the next */
  readonly timeStep: number;
  /** "auto" controls the error with substeps. A stress in Pa takes one step of the paper's scheme; 0 is as published. */
  readonly stressGuard: number | "auto";
  /** For calibration's own use. Leave it out. */
  readonly surrogateScope?: SurrogateScope;
  /** The fraction by which the real arm's first frequency may differ from the model's. Calibration sets it. */
  readonly frequencyTolerance?: number;
  /** The values that convert a motor's current to the arm's torque. Calibration sets it. */
  readonly motor?: MotorModel;
  /** A point x of this model is at `position` + R x for the camera, in m. R's axis is along `rotation`, whose length is its angle. */
  readonly basePose?: { readonly position: readonly number[]; readonly rotation: readonly number[] };
}

/** What a surrogate is built for. */
export interface SurrogateScope {
  /** 0 for a stiff arm, and one more for each doubling of its sag */
  readonly sagClass: number;
  /** [regions] each one's modulus over the first's */
  readonly modulusRatios: readonly number[];
  /** For a floppy solid: rad, by which gravity points out of the plane in which the pivot turns */
  readonly tilt?: number;
  /** For an arm with actuators or loads: the reference modulus over the softest first modulus that it serves */
  readonly strength?: number;
}
