// The numbers that a fit varies, and the model that they stand for.

import { naturalModes } from "../analysis/modes.ts";
import { bodyOf } from "../element/body.ts";
import { createEngine } from "../factory/engine.ts";
import type { Creep } from "../material/material.ts";
import { dynamicModulus, stiffenedFrequency, uniformMode } from "../material/relaxation.ts";
import type { Model } from "../model/model.ts";
import { largest } from "../numerics/vectors.ts";
import { FirstMode } from "../reduction/first-mode.ts";

/**
 * One point of a fit; what is left out stays as the model has it. The first mode's frequency stands in for the modulus,
 * so that a change of payload or creep keeps the prediction in phase with the log.
 */
export interface Unknowns {
  /** ln ω, with ω in rad/s */
  readonly logOmega?: number;
  /** the Kelvin-Voigt damper's ratio at that frequency */
  readonly damping?: number;
  readonly creepRatio?: number;
  /** ln T, with the relaxation time T in s */
  readonly logRelaxation?: number;
  /** kg */
  readonly payload?: number;
  /** rad, the encoder's reading for a level arm */
  readonly zero?: number;
  /** s, when an arm that was held straight is let go */
  readonly releaseTime?: number;
  /** m, as a static deflection: the push of a hand that does not let go cleanly */
  readonly releasePush?: number;
  /** m, the two phases of a swing that is under way when the fit begins */
  readonly sine?: number;
  readonly cosine?: number;
  /** m, a deflection that was held before that swing, and that creep remembers */
  readonly heldDeflection?: number;
}

export type Unknown = keyof Unknowns;

export interface SearchRange {
  /** A change of this size is a large one. */
  readonly scale: number;
  readonly least?: number;
  readonly most?: number;
}

/** The frequency is sought within this factor of the model's, which is a factor of 12 in the modulus. */
export const FREQUENCY_SPAN = 3.5;

export function namesOf(unknowns: Unknowns): Unknown[] {
  return (Object.keys(unknowns) as Unknown[]).filter((name) => unknowns[name] !== undefined);
}

/** The user's model, and the models that differ from it by the unknowns. */
export class ModelParameterisation {
  readonly model: Model;
  readonly mode: FirstMode;
  /** rad/m, the mode's */
  readonly tipRotation: number;
  /** m, the arm's size */
  readonly size: number;
  /** rad/s of the first mode at the model's relaxed modulus, by payload */
  private readonly relaxed = new Map<number, number>();

  constructor(model: Model) {
    this.model = model;
    // Without gravity, since the user's guess may be too soft to stand.
    this.mode = new FirstMode(createEngine({ ...model, gravity: [0, 0] }, "surrogate"));
    this.tipRotation = this.mode.tipRotation();
    this.size = largest(bodyOf(model).levers);
  }

  /** rad/s, at which the first mode vibrates */
  omega(unknowns: Unknowns): number {
    if (unknowns.logOmega !== undefined) return Math.exp(unknowns.logOmega);
    return stiffenedFrequency(
      uniformMode({ ...this.model.material, creep: this.creep(unknowns) }, this.relaxedOmega(unknowns)),
    );
  }

  /** Of the first mode, with what creep adds. */
  dampingRatio(unknowns: Unknowns): number {
    const omega = this.omega(unknowns);
    const { storage, loss } = dynamicModulus({ creep: this.creep(unknowns) }, omega);
    return (this.modelAt(unknowns).material.retardationTime * omega + loss) / (2 * storage);
  }

  modelAt(unknowns: Unknowns): Model {
    const { logOmega, damping, payload = this.model.payload } = unknowns;
    const [omega, creep] = [this.omega(unknowns), this.creep(unknowns)];
    const material = { ...this.model.material, ...(creep && { creep }) };
    if (logOmega !== undefined) {
      material.youngsModulus *= (omega / this.relaxedOmega(unknowns)) ** 2 / dynamicModulus({ creep }, omega).storage;
    }
    if (damping !== undefined) material.retardationTime = (2 * damping) / omega;
    return { ...this.model, material, payload };
  }

  /** `period` is about the first mode's and `duration` is the log's, both in s. */
  ranges(period: number, duration: number): Record<Unknown, SearchRange> {
    const [centre, span] = [Math.log(this.omega({})), Math.log(1.2 * FREQUENCY_SPAN)];
    const deflection = { scale: this.size / 20 };
    return {
      logOmega: { scale: 0.2, least: centre - span, most: centre + span },
      damping: { scale: 0.1, least: 0, most: 2 },
      creepRatio: { scale: 0.3, least: 0, most: 10 },
      logRelaxation: { scale: 2, least: Math.log(period / 20), most: Math.log(10 * duration) },
      payload: { scale: this.mode.mass, least: 0 },
      zero: { scale: 0.5 },
      releaseTime: { scale: period / 4 },
      releasePush: deflection,
      sine: deflection,
      cosine: deflection,
      heldDeflection: deflection,
    };
  }

  private creep({ creepRatio, logRelaxation }: Unknowns): Creep | undefined {
    const own = this.model.material.creep;
    const stiffnessRatio = creepRatio ?? own?.stiffnessRatio;
    const relaxationTime = logRelaxation === undefined ? own?.relaxationTime : Math.exp(logRelaxation);
    return stiffnessRatio === undefined || relaxationTime === undefined ? own : { stiffnessRatio, relaxationTime };
  }

  private relaxedOmega({ payload = this.model.payload }: Unknowns): number {
    const omega = this.relaxed.get(payload) ?? naturalModes({ ...this.model, payload }, 1)[0].omega;
    this.relaxed.set(payload, omega);
    return omega;
  }
}
