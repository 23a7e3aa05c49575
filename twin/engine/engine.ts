import type { ViscoelasticMode } from "../material/relaxation.ts";
import type { Coordinates, Model } from "../model/model.ts";
import type { Ledger } from "./ledger.ts";
import type { LocalModes } from "./local-modes.ts";
import type { State } from "./state.ts";

export const ENGINE_KINDS = ["fe", "surrogate", "rigid"] as const;
/** Finite elements, the faster reduced model, or an arm that cannot bend. */
export type EngineKind = (typeof ENGINE_KINDS)[number];

/** How an engine starts. */
export interface ResetOptions {
  /** `static` (the default) rests under gravity and the loads; `unloaded` is held straight and let go. */
  readonly start?: "static" | "unloaded";
  /** s, the first state's `t`; 0 by default */
  readonly time?: number;
}

/** The arm's motion at the nodes of `fieldMesh(model)`. A solid has z too, so 3 in place of each 2. */
export interface Field {
  /** [nodes × 2] m */
  readonly displacement: Float64Array;
  /** [nodes × 2] m/s */
  readonly velocity: Float64Array;
  /** [nodes × 3] Pa: the second Piola-Kirchhoff stress xx, yy, xy, averaged over the elements at a node. A solid has six: xx, yy, zz, xy, yz, xz. */
  readonly stress: Float64Array;
}

/** Steps an arm through time, driven by its pivot's angle. In a new engine, the arm rests at angle 0. */
export interface Engine {
  readonly kind: EngineKind;
  readonly model: Model;
  /** Overwritten by each step: copy what you keep. */
  readonly state: Readonly<State>;
  /** The energy balance since the last reset. */
  readonly ledger: Readonly<Ledger>;
  /** [2] N, or [3] for a solid, in the fixed frame, spread evenly over the tip face. Write to it; it acts until you change it. */
  readonly tipForce: Float64Array;
  /** N, an observer's correction. It acts like `tipForce`, but the ledger counts its work separately. */
  readonly correctionForce: Float64Array;
  /**
   * [model.actuators] each tendon's tension in N or length wound in m, and each chamber's pressure in Pa. Write to it:
   * the next step goes evenly to these values, and `reset` rests under them.
   */
  readonly inputs: Float64Array;
  /** Whether the last step turned an element inside out. */
  readonly inverted: boolean;
  /** How many substeps the last step took. */
  readonly substeps: number;
  /** The estimated relative RMS error in the tip's velocity that the time steps cause, in about the last second. */
  readonly timeError: number;
  /** Keeps the substeps of a step within bounds: 1 and 64 at first. With equal bounds, results vary smoothly with the model. */
  limitSubsteps(least: number, most: number): void;
  /** @internal The same with equal bounds, and quicker: until the next `limitSubsteps`, `timeError` is not kept up. */
  pinSubsteps(count: number): void;
  /** Puts the arm at rest at `angle` and restarts the ledger. The forces above stay as they are. */
  reset(angle: number, options?: ResetOptions): void;
  /** Advances by `model.timeStep` while the pivot turns to `angle`. Allocates nothing; throws `DivergenceError`. */
  step(angle: number): void;
  /** The torque that `step(angle)` would report, without taking the step. It is nearly linear in `angle`. */
  trialTorque(angle: number): number;
  /** Fills a field from `createField(model)`. */
  readField(field: Field): void;
  /** @internal The mechanics alone, beneath any learned residual. */
  readonly physics: Physics;
}

/** A saved state of one engine. Only that engine knows what `arrays` hold. */
export interface Snapshot {
  readonly state: State;
  readonly ledger: Ledger;
  readonly arrays: readonly Float64Array[];
}

/** Acts within a step, as a feedback must that would be unstable if it were held over all the substeps. */
export interface SubstepListener {
  /** It may read the tip face's velocity and change the input forces. `length` is that of the last substep, in s. */
  betweenSubsteps(substep: { readonly length: number }): void;
}

/** An engine as the planner, the observer and calibration see it. Only `createSnapshot` allocates. */
export interface Physics extends Engine {
  /** @internal [regions of the body] the peak strain in each, which `state.peak_strain` is the largest of */
  readonly regionStrains: Float64Array;
  substepListener?: SubstepListener;
  /** Whether the arm is now bent beyond what a surrogate was built for, so that its state is rough. False for the others. */
  readonly outOfRange: boolean;
  /** @internal For motion that is only noise: drops the error so far, so that the next step takes the fewest substeps. */
  forgetTimeError(): void;
  /** Room for `save`. */
  createSnapshot(): Snapshot;
  /** Copies the whole state, so that `restore` can come back to it. The input forces are no part of it. */
  save(snapshot: Snapshot): void;
  restore(snapshot: Snapshot): void;
  /** Fills [2 or 3] m/s with the mean velocity of the tip face, in the fixed frame: the power conjugate of `tipForce`. */
  readTipFaceVelocity(velocity: Float64Array): void;
  /** @internal Fills [3 × 3], row by row, with what the material's unit x, y and z at the tip have become, in the fixed frame. */
  readTipAxes(axes: Float64Array): void;
}

/** A mode of unit modal mass, by what a unit of its coordinate does in the pivot's frame. */
export interface ModeSummary {
  /** rad/s, at the relaxed modulus */
  readonly omega: number;
  /** m, the displacement of the tip and the mean one of the tip face */
  readonly tip: Coordinates;
  readonly tipFace: Coordinates;
  /** @internal [3] rad, the tip's rotation about x, y and z */
  readonly tipRotation: readonly number[];
  /** kg·m, the change in the first moment of mass */
  readonly massMoment: Coordinates;
  /** kg·m², the angular momentum about the pivot at a unit rate */
  readonly angularMomentum: number;
}

/** An engine that has the first mode of the unloaded arm as a coordinate. In a solid, that is the first that the pivot excites. */
export interface ModalEngine extends Physics {
  readonly firstMode: ViscoelasticMode & ModeSummary;
  /** That mode about the present shape, with its weight, tip force and inputs: call it after `reset`. It allocates. */
  restMode(): ViscoelasticMode & ModeSummary;
  /** Likewise all its modes, by rising frequency. The highest are rough. */
  restModes(): (ViscoelasticMode & ModeSummary)[];
  /** The mode's coordinate q and its rate, after the last step. */
  readonly modalState: Readonly<{ amplitude: number; rate: number }>;
  /** rad/s, of all the unloaded arm's modes, rising. Call it before the first `reset`. */
  unloadedFrequencies(): number[];
  /** Its lowest modes about whatever shape it has. */
  trackModes(count: number): LocalModes;
  /** Write to it: each step takes every modulus to be so many times the model's. */
  readonly steering: { modulusFactor: number };
}
