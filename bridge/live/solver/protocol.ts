// What passes between the main thread and a solver's. Each message names its arm by a number.

import type { TipPose } from "../../../hardware/sensors/twin-rest.ts";
import type { SampleCounts } from "../../../twin/estimator/counts.ts";
import type { AlarmLimits } from "../../../twin/lockstep/alarms.ts";
import type { Input } from "../../../twin/lockstep/input.ts";
import type { InputStatus } from "../../../twin/lockstep/input-health.ts";
import type { Lockstep } from "../../../twin/lockstep/lockstep.ts";
import type { PayloadEstimate } from "../../../twin/observer/touch.ts";
import type { Sight } from "../../../twin/observer/visibility.ts";
import type { Present } from "../../../twin/planning/moving-start.ts";
import type { Setup } from "../../files/setup.ts";
import type { AlarmMessage, GeometryMessage, StateSample } from "../../mqtt/messages/outputs.ts";
import type { Pace, PaceRequest } from "./pace.ts";

export interface SolverSettings extends Setup, Pace {
  /** It goes out with the geometry. */
  readonly introduction?: Pick<GeometryMessage, "model" | "fixed_pivot" | "flags" | "simulation" | "message_units">;
  readonly alarmLimits: AlarmLimits;
  /** Hz; without it, every step's state goes out */
  readonly stateRate?: number;
  /** Hz; 0 for none */
  readonly shapeRate: number;
  /** s; 0 for none */
  readonly lookAhead: number;
}

/** The solver's side of a status. */
export interface Report {
  readonly counts: SampleCounts & Lockstep["counts"];
  readonly state?: StateSample;
  /** At the latest step. A sensor on the tip is checked against it. */
  readonly tipPose?: TipPose;
  /** s, since the last report */
  readonly stepTime: number;
  readonly longestStep: number;
  readonly peakStrain: number;
  /** In the region that came nearest to the end of its law's range; and that end. */
  readonly criticalStrain: number;
  readonly validStrain: number;
  /** The most that a step took. */
  readonly substeps: number;
  readonly timeError: number;
  /** s */
  readonly samplePeriod: number;
  readonly delay: number;
  /** J */
  readonly imbalance: number;
  readonly correcting: boolean;
  readonly touch?: Sight;
  /** kg, the model's; with what the sensors show of it */
  readonly payload: { readonly mass: number } & Partial<PayloadEstimate>;
  /** N, if there is an observer */
  readonly contactLimit?: number;
  readonly inputs?: InputStatus[];
  /** Why there are no states, while the arm cannot be brought to rest. */
  readonly failure?: string;
  readonly alarms: AlarmMessage[];
}

export type ToSolver =
  | { readonly kind: "pace"; readonly request: PaceRequest }
  | { readonly kind: "open"; readonly settings: SolverSettings }
  | { readonly kind: "inputs"; readonly inputs: readonly Input[] }
  | { readonly kind: "present" }
  | { readonly kind: "report" };

/** What is bound for a topic is JSON already, which spares the main thread. */
export type FromSolver =
  | { readonly kind: "pace"; readonly pace: Pace }
  /** while the pace is chosen */
  | { readonly kind: "notice"; readonly notice: string }
  | { readonly kind: "opened"; readonly geometry: string; readonly report: Report }
  /** `done` once all the inputs of the last message have been used */
  | { readonly kind: "states"; readonly states: readonly string[]; readonly done: boolean }
  | { readonly kind: "shape"; readonly shape: string }
  | { readonly kind: "alarm"; readonly alarm: AlarmMessage }
  /** N. A contact has begun, or has become harder. */
  | { readonly kind: "contact"; readonly force: number }
  | { readonly kind: "diverged"; readonly message: string; readonly isUnloaded: boolean }
  /** The answer to a payload. With a `refusal`, the solver keeps the one that it had. */
  | { readonly kind: "carried"; readonly refusal?: string }
  /** `payload` (kg) is that of the model whose state it is */
  | { readonly kind: "present"; readonly present?: Present; readonly payload: number }
  | { readonly kind: "report"; readonly report: Report };

export type Addressed<Message> = readonly [arm: number, message: Message];
