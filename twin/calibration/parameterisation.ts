// The numbers that a fit varies, and the model that they stand for.

import { bodyOf } from "../element/body.ts";
import { InputError } from "../errors.ts";
import { createEngine } from "../factory/engine.ts";
import type { Material } from "../material/material.ts";
import { dynamicModulus } from "../material/relaxation.ts";
import { spectrumAbout } from "../material/spectrum.ts";
import type { Model } from "../model/model.ts";
import { mapMaterials, materialNamed } from "../model/named-material.ts";
import { largest } from "../numerics/vectors.ts";
import { pinReduction, reductionOf } from "../reduction/cache.ts";
import { FirstMode } from "../reduction/first-mode.ts";
import type { Runner } from "../tasks.ts";
import { type Along, fullMode, reducedSwing } from "./swing.ts";

/**
 * One point of a fit; what is left out stays as the model has it. The stiffness that the first mode meets stands in for
 * the modulus, so that a change of payload or creep keeps the prediction in phase with the log.
 */
export interface Unknowns {
  /** ln of the storage modulus at that mode's frequency, over the model's `youngsModulus`, for the model's payload */
  readonly logStiffness?: number;
  /** about the damping ratio that the Kelvin-Voigt damper, or a spectrum's fast branches, give that mode */
  readonly damping?: number;
  /** the stiffness ratio of each of a spectrum's slow branches */
  readonly slowRatio?: number;
  readonly creepRatio?: number;
  /** ln T, with the relaxation time T in s */
  readonly logRelaxation?: number;
  /** kg */
  readonly payload?: number;
  /** rad, the encoder's reading for a level arm */
  readonly zero?: number;
  /** s, by which the times of the delayed channels are late */
  readonly delay?: number;
  /** s, when an arm that was held straight is let go */
  readonly releaseTime?: number;
  /** m, as a static deflection: the push of a hand that does not let go cleanly */
  readonly releasePush?: number;
  /** m, the two phases of a swing that is under way when the fit begins */
  readonly sine?: number;
  readonly cosine?: number;
  /** m, a deflection that was held before that swing or that release, and that creep remembers */
  readonly heldDeflection?: number;
}

export type Unknown = keyof Unknowns;

export interface SearchRange {
  /** A change of this size is a large one. */
  readonly scale: number;
  readonly least?: number;
  readonly most?: number;
}

/** The modulus is sought within the square of this factor, so the frequency as a rule within the factor itself. */
export const FREQUENCY_SPAN = 3.5;
/** Below this share of a mode's stiffness, a material's damper is scaled as if it had this much. */
const LEAST_SHARE = 1e-3;

/** What is fitted, and in which pose. */
export interface Subject {
  /** The name of one of the model's `materials`; its `material` by default. */
  readonly material?: string;
  /** Whether a relaxation spectrum takes the place of that material's damper and branches. */
  readonly hasSpectrum?: boolean;
  /** rad, the encoder's reading where the arm swings, and about its reading for a level arm */
  readonly reading?: number;
  readonly zero?: number;
  /** The arm for which the one surrogate of all trials is built; the model by default. */
  readonly reducedFor?: Model;
  readonly along?: Along;
  /** Whether the surrogate stands in for the full model throughout. */
  readonly staysReduced?: boolean;
}

/** With the share of its stiffness that the fitted material gives. */
type SharedSwing = ReturnType<typeof reducedSwing> & { readonly share: number };

export function namesOf(unknowns: Unknowns): Unknown[] {
  return (Object.keys(unknowns) as Unknown[]).filter((name) => unknowns[name] !== undefined);
}

/** The user's model, and the models that differ from it by the unknowns. */
export class ModelParameterisation {
  readonly model: Model;
  /** The material that is fitted, as the model has it, and its name in `materials`. */
  readonly material: Material;
  readonly name?: string;
  readonly hasSpectrum: boolean;
  readonly along?: Along;
  readonly staysReduced: boolean;
  /** rad, the pivot's, about which the first mode is taken; and the encoder's zero that this assumes */
  readonly angle: number;
  readonly zero: number;
  /** Of the unloaded arm. */
  readonly mode: FirstMode;
  /** m, the arm's size */
  readonly size: number;
  /** rad/s of the unloaded arm's first mode, by payload */
  private readonly unloaded = new Map<number, number>();
  /** By `logStiffness`. */
  private readonly swings = new Map<number | undefined, SharedSwing>();

  /** `runner` builds the surrogate, if that is not in memory. */
  constructor(model: Model, subject: Subject = {}, runner?: Runner) {
    const { material: name, hasSpectrum = false, reading = 0, zero = 0, reducedFor = model } = subject;
    this.model = { ...model, surrogateScope: pinReduction(reducedFor).surrogateScope };
    this.material = materialNamed(model, name);
    this.name = name;
    this.hasSpectrum = hasSpectrum;
    this.along = subject.along;
    this.staysReduced = subject.staysReduced ?? false;
    this.angle = reading - zero;
    this.zero = zero;
    const { regions, levers } = bodyOf(model);
    if (!regions.some((region) => region.name === name)) {
      const names = regions.map((region) => JSON.stringify(region.name)).join(", ");
      throw new InputError(
        `No part of the mesh is of the material to be fitted. Name one of ${names} with --material.`,
      );
    }
    reductionOf(this.model, undefined, undefined, runner);
    this.mode = new FirstMode(createEngine(this.model, "surrogate"));
    this.size = largest(levers);
  }

  /** The first mode about the rest shape. Only the stiffness bears on it. */
  swing({ logStiffness }: Unknowns): SharedSwing {
    const known = this.swings.get(logStiffness);
    if (known) return known;
    const { creep, spectrum, ...elastic } = this.material;
    const youngsModulus = elastic.youngsModulus * Math.exp(logStiffness ?? 0);
    const material = logStiffness === undefined ? { ...this.material } : { ...elastic, youngsModulus };
    const found = reducedSwing(this.withMaterial(material), this.angle, this.along);
    const stiffness = found.mode.parts.find((part) => part.material === material)?.stiffness ?? 0;
    const swing = { ...found, share: Math.max(stiffness / found.mode.omega ** 2, LEAST_SHARE) };
    this.swings.set(logStiffness, swing);
    return swing;
  }

  /** rad/s, at which that mode vibrates */
  omega(unknowns: Unknowns): number {
    return this.swing(unknowns).omega;
  }

  /** kg, the modal mass at the tip */
  get tipMass(): number {
    return this.along ? Math.hypot(...this.swing({}).tip) ** -2 : this.mode.mass;
  }

  /** The model's own `logStiffness`. */
  get centre(): number {
    return Math.log(dynamicModulus(this.material, this.omega({})).storage);
  }

  /** s, the retardation time that gives the mode a damping ratio of 1 */
  criticalTime(unknowns: Unknowns): number {
    const { omega, share } = this.swing(unknowns);
    return 2 / (omega * share);
  }

  materialAt(unknowns: Unknowns): Material {
    const { logStiffness, payload = this.model.payload } = unknowns;
    const material = this.relaxationAt(unknowns);
    if (logStiffness === undefined) return material;
    const heavier =
      payload === this.model.payload ? 1 : this.unloadedOmega(this.model.payload) / this.unloadedOmega(payload);
    const factor = (Math.exp(logStiffness) * heavier ** 2) / dynamicModulus(material, this.omega(unknowns)).storage;
    return { ...material, youngsModulus: factor * material.youngsModulus };
  }

  modelAt(unknowns: Unknowns): Model {
    return { ...this.withMaterial(this.materialAt(unknowns)), payload: unknowns.payload ?? this.model.payload };
  }

  /** Another payload would need another surrogate. With the model's own, the arm swings at about the same frequency. */
  surrogateAt(unknowns: Unknowns): Model {
    return this.modelAt({ ...unknowns, payload: undefined });
  }

  /** `period` is about the first mode's and `duration` is the log's, both in s. */
  ranges(period: number, duration: number): Record<Unknown, SearchRange> {
    const [centre, span] = [this.centre, 2 * Math.log(1.2 * FREQUENCY_SPAN)];
    const deflection = { scale: this.size / 20 };
    return {
      logStiffness: { scale: 0.4, least: centre - span, most: centre + span },
      damping: { scale: 0.1, least: 0, most: 2 },
      slowRatio: { scale: 0.3, least: 0, most: 10 },
      creepRatio: { scale: 0.3, least: 0, most: 10 },
      logRelaxation: { scale: 2, least: Math.log(period / 20), most: Math.log(10 * duration) },
      payload: { scale: this.tipMass, least: 0 },
      zero: { scale: 0.5 },
      delay: { scale: period / 4 },
      releaseTime: { scale: period / 4 },
      releasePush: deflection,
      sine: deflection,
      cosine: deflection,
      heldDeflection: deflection,
    };
  }

  private withMaterial(material: Material): Model {
    return mapMaterials(this.model, (own, name) => (name === this.name ? material : own));
  }

  /** The material with the unknowns' damper and branches, at the model's modulus. */
  private relaxationAt(unknowns: Unknowns): Material {
    const { damping, slowRatio = 0, creepRatio, logRelaxation } = unknowns;
    const { creep: own, ...rest } = this.material;
    const retardationTime = damping === undefined ? rest.retardationTime : damping * this.criticalTime(unknowns);
    if (this.hasSpectrum && damping !== undefined) {
      const omega = this.omega(unknowns);
      return { ...rest, ...spectrumAbout(omega, retardationTime * omega, slowRatio) };
    }
    const creep = own && {
      stiffnessRatio: creepRatio ?? own.stiffnessRatio,
      relaxationTime: logRelaxation === undefined ? own.relaxationTime : Math.exp(logRelaxation),
    };
    return { ...rest, retardationTime, ...(creep && { creep }) };
  }

  private unloadedOmega(payload: number): number {
    const arm = { ...this.model, payload };
    const omega = this.unloaded.get(payload) ?? fullMode(arm, undefined, this.along).omega;
    this.unloaded.set(payload, omega);
    return omega;
  }
}
