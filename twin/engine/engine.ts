import type { Model } from "../model/model.ts";
import type { Ledger } from "./ledger.ts";
import type { State } from "./state.ts";

export const ENGINE_KINDS = ["fe", "surrogate", "rigid"] as const;
export type EngineKind = (typeof ENGINE_KINDS)[number];

export interface ResetOptions {
  /** `static` (the default) hangs under gravity and the loads; `unloaded` is held straight and let go. */
  readonly start?: "static" | "unloaded";
  /** s, the first state's `t`; 0 by default */
  readonly time?: number;
}

/** The arm's motion at the nodes of `fieldMesh(model)`. */
export interface Field {
  /** [nodes × 2] m */
  readonly displacement: Float64Array;
  /** [nodes × 2] m/s */
  readonly velocity: Float64Array;
  /** [nodes × 3] Pa: the second Piola-Kirchhoff stress xx, yy, xy, averaged over the elements at a node */
  readonly stress: Float64Array;
}

/** Steps an arm through time, driven by its pivot's angle. A new engine hangs at rest at angle 0. */
export interface Engine {
  readonly kind: EngineKind;
  readonly model: Model;
  /** Overwritten by each step: copy what you keep. */
  readonly state: Readonly<State>;
  readonly ledger: Readonly<Ledger>;
  /** [2] N, in the fixed frame, spread evenly over the tip face. Write to it; it acts until you change it. */
  readonly tipForce: Float64Array;
  /** [2] N, an observer's pull: it acts like `tipForce`, and the ledger books its work apart. */
  readonly correctionForce: Float64Array;
  /** Whether the last step turned an element inside out. */
  readonly inverted: boolean;
  /** Puts the arm at rest at `angle` and opens the ledger afresh. The forces above stay as they are. */
  reset(angle: number, options?: ResetOptions): void;
  /** Advances by `model.timeStep` while the pivot turns to `angle`. Allocates nothing; throws `DivergenceError`. */
  step(angle: number): void;
  /** The torque that `step(angle)` would report, without taking the step. It is all but affine in `angle`. */
  trialTorque(angle: number): number;
  /** Fills a field from `createField(model)`. */
  readField(field: Field): void;
}
