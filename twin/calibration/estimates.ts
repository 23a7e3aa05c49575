// From a fit's unknowns to the fitted model, its values and their intervals.
import { dampingRatioOf } from "../material/relaxation.ts";
import type { Model } from "../model/model.ts";
import { mapMaterials, materialNamed } from "../model/named-material.ts";
import { MOST_FREQUENCY_TOLERANCE } from "../model/schema.ts";
import { unpinReduction } from "../reduction/cache.ts";
import { percent } from "../words.ts";
import type { ModelParameterisation, Unknowns } from "./parameterisation.ts";
import type { Refined } from "./refine.ts";
import { fullSwing, reducedSwing, type Swing } from "./swing.ts";
import { type ValueName, valuesOf } from "./values.ts";

/** A fitted value and its uncertainty. */
export interface Estimate {
  /** in SI units */
  readonly value: number;
  /** One standard deviation. Undefined if the log cannot determine the value, which is then the model's own. */
  readonly deviation?: number;
}

export interface Estimates {
  /** The fitted model. Its `frequencyTolerance` is the frequency's 95 % interval. */
  readonly model: Model;
  /** The name of the material that was fitted, if that is one of `materials`. */
  readonly material?: string;
  /** Those that were asked for. `angleZero` is the encoder's reading for a level arm, and no part of the model. */
  readonly values: Readonly<Partial<Record<ValueName, Estimate>>>;
  /** Hz, of the fitted model's first mode about its rest shape at `restAngle` */
  readonly frequency: Estimate;
  /** That mode's damping ratio, as a fraction. */
  readonly dampingRatio: Estimate;
  /** rad, where the log ends. If the arm cannot rest there, there is none, and the mode is the unloaded arm's. */
  readonly restAngle?: number;
}

/**
 * The standard deviation that is assumed for the part of a mode's stiffness that the fitted material does not give. For
 * gravity's part, it is that of a length that is known to 1 %.
 */
const OTHER_STIFFNESS_ERROR = 0.005;
/** Where an error in that part moves the modulus by this many times as much, the user is told. */
const NOTABLE_LEVERAGE = 1;

/** `asked` has the unknowns to report. With no fit, all is as it was in the `original`. */
export function estimates(
  original: Model,
  parameterisation: ModelParameterisation,
  asked: Unknowns,
  refined?: Refined,
): Estimates {
  const unknowns = refined?.determined ?? {};
  const deviationOf = (read: (point: Unknowns) => number, free?: number): number | undefined =>
    free === undefined ? undefined : refined?.deviation(read);
  const values = valuesOf(parameterisation)
    .filter(({ unknown }) => unknown in asked)
    .map(({ name, unknown, read }) => {
      const [value, scatter] = [read(unknowns), deviationOf(read, unknowns[unknown])];
      if (name !== "youngsModulus" || scatter === undefined) return [name, { value, deviation: scatter }];
      const assumed = value * OTHER_STIFFNESS_ERROR * leverage(parameterisation, unknowns);
      return [name, { value, deviation: Math.hypot(scatter, assumed) }];
    });

  const model = withoutIdleCreep(unpinReduction(parameterisation.modelAt(unknowns)), original);
  const angle = parameterisation.angle + parameterisation.zero - (unknowns.zero ?? 0);
  const swing = fullSwing(model, angle, parameterisation.along);
  const ofSwing = (read: (swing: Swing) => number, free?: number): Estimate => ({
    value: read(swing),
    deviation: deviationOf(
      (point) => read(reducedSwing(parameterisation.surrogateAt(point), angle, parameterisation.along)),
      free,
    ),
  });
  const frequency = ofSwing(({ omega }) => omega / (2 * Math.PI), unknowns.logStiffness);
  return {
    model: withTolerance(model, frequency),
    ...(parameterisation.name !== undefined && { material: parameterisation.name }),
    values: Object.fromEntries(values),
    frequency,
    dampingRatio: ofSwing(({ mode }) => dampingRatioOf(mode), unknowns.damping),
    ...(swing.isAtRest && { restAngle: angle }),
  };
}

/** What the rest of the arm does to the values that are found for one material. */
export function* leverageNotes(parameterisation: ModelParameterisation, unknowns: Unknowns): Generator<string> {
  if (unknowns.logStiffness === undefined) return;
  const { mode } = parameterisation.swing(unknowns);
  const factor = leverage(parameterisation, unknowns);
  if (factor > NOTABLE_LEVERAGE) {
    const rest = mode.parts.length > 1 ? "The other materials and gravity set" : "Gravity sets";
    yield `${rest} most of this frequency: an error of 1 % in that part moves the modulus by ${percent(factor / 100, 2)}, ` +
      "and its interval includes that. The frequency is still right. For a better modulus, log a pose " +
      "in which this material carries more of the load.";
  }
  const othersDamp = mode.parts.length > 1 && dampingRatioOf(mode) > 0;
  if (unknowns.damping === 0 && othersDamp) {
    yield "The other materials alone give at least as much damping as the log shows. Lower their damping.";
  }
}

/** By how much the modulus must change to undo a change in the rest of the mode's stiffness, both as fractions. */
function leverage(parameterisation: ModelParameterisation, { logStiffness = 0 }: Unknowns): number {
  const step = 0.01;
  const [softer, stiffer] = [-step, step].map((change) =>
    parameterisation.omega({ logStiffness: logStiffness + change }),
  );
  const sensitivity = Math.log(stiffer / softer) / step;
  return Math.abs((1 - sensitivity) / sensitivity);
}

/** A branch that was added for the fit, and was found to have no stiffness, is taken out again. */
function withoutIdleCreep(model: Model, original: Model): Model {
  return mapMaterials(model, (material, name) => {
    const { creep, ...rest } = material;
    return creep?.stiffnessRatio || materialNamed(original, name).creep ? material : rest;
  });
}

function withTolerance(model: Model, { value, deviation }: Estimate): Model {
  if (deviation === undefined) return model;
  const tolerance = Math.min((2 * deviation) / value, MOST_FREQUENCY_TOLERANCE);
  return { ...model, frequencyTolerance: Number(tolerance.toPrecision(2)) };
}
