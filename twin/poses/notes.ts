// What a user should know of a fit to poses.
import { bodyOf, regionStrains } from "../element/body.ts";
import { gradientOf } from "../element/common/fields.ts";
import { quantile, rms } from "../numerics/statistics.ts";
import { describeOverstrain } from "../simulation/validity.ts";
import { degrees, percent } from "../words.ts";
import { isTurnedFar } from "./base.ts";
import { LEAST_NOISE, PoseFit, rmsError } from "./fit.ts";
import type { PosePredictor, Trial } from "./prediction.ts";
import { DENSITY, MODULUS, POSITION, rotationOf, TENDONS, UNKNOWNS } from "./unknowns.ts";

/** Of how far the markers are deflected. A larger error is no longer that of a model that is about right. */
export const MOST_MISFIT = 0.25;
/** Times the median pose's error. */
const OUTLIER = 4;
/** A factor on the modulus or the density that a slip of units explains better than a poor guess does. */
const SUSPECT_FACTOR = 8;

interface Findings {
  readonly asked: readonly number[];
  readonly free: readonly number[];
  /** Whether the base's rotation was allowed to turn gravity. */
  readonly mayTurn: boolean;
  readonly errors: readonly { readonly leftOutError: number }[];
}

export function misfitOf({ sightings }: Trial): number {
  return rmsError(sightings) / rms(Float64Array.from(sightings, ({ deflection }) => deflection));
}

export function* notesOn(predictor: PosePredictor, trial: Trial, findings: Findings): Generator<string> {
  const { reference } = predictor.set;
  if (reference !== undefined) yield `Displacements are taken from pose ${reference + 1}, in which they are all 0.`;
  yield* openValues(predictor, trial, findings);
  yield* cameraNotes(predictor, trial, findings);
  yield* doubts(predictor, trial, findings);
}

function* openValues(predictor: PosePredictor, trial: Trial, { asked, free }: Findings): Generator<string> {
  const open = asked.filter((unknown) => !free.includes(unknown));
  if (open.includes(MODULUS)) {
    yield "The poses cannot determine youngsModulus, which is left as it was. The arm must bend well beyond the markers' " +
      "noise, and under a known force: tendon lengths set the shape whatever the modulus is.";
  }
  if (open.includes(DENSITY)) {
    const others = free.filter((unknown) => unknown !== MODULUS);
    const showsWeight = new PoseFit(predictor, [...others, DENSITY]).determined(trial).free.includes(DENSITY);
    yield showsWeight && free.includes(MODULUS)
      ? "The poses determine only the ratio of the modulus to the density, as when the only load is the arm's own weight. " +
        "The density is left as it was, and the modulus is right only if the density is. Weigh the arm, or add poses with a known payload."
      : "The poses cannot determine the density, which is left as it was: the arm's weight bends it too little in them.";
  }
  const tendons = open.flatMap((unknown) => predictor.original.actuators?.[unknown - TENDONS]?.name ?? []);
  if (tendons.length > 0)
    yield `The poses cannot determine the angle of ${tendons.join(", ")}. Pull each tendon in some of the poses.`;
  const base = open.filter((unknown) => unknown >= POSITION && unknown < TENDONS).map((unknown) => UNKNOWNS[unknown]);
  if (base.length > 0) {
    yield `The poses cannot determine the base's ${base.join(", ")}. That needs more markers that are not all on one line, or more varied poses.`;
  }
}

function* cameraNotes({ original }: PosePredictor, trial: Trial, { mayTurn }: Findings): Generator<string> {
  if (mayTurn && !trial.cameraGravity) {
    yield "No axis of the camera is near the vertical, so the base's tilt is unknown, and gravity is left as it was.";
  } else if (isTurnedFar(original, trial.unknowns)) {
    const angle = degrees(Math.hypot(...rotationOf(trial.unknowns)));
    yield `The model's axes are turned by ${angle} from the camera's. If they should agree, check the columns' order and signs.`;
  }
}

function* doubts({ reach }: PosePredictor, trial: Trial, { errors, free }: Findings): Generator<string> {
  if (trial.isAtCollapse) {
    yield "Warning: the fit ended early, since further steps make the arm collapse in some pose, or move a tendon out of it. For rubber, use a law such as neo-hookean.";
  }
  const misfit = misfitOf(trial);
  if (free.includes(MODULUS) && misfit > MOST_MISFIT) {
    yield `Warning: the error is ${percent(misfit, 2)} of the markers' deflection, so the fit is poor. ` +
      "Check the units, the markers' places and names, the tendons' paths, and that no axis is mirrored.";
  }
  for (const unknown of [MODULUS, DENSITY]) {
    const factor = Math.exp(trial.unknowns[unknown]);
    if (Math.max(factor, 1 / factor) < SUSPECT_FACTOR) continue;
    yield `Warning: ${UNKNOWNS[unknown]} comes out as ${Number(factor.toPrecision(2))} times the model's. ` +
      "Check the inputs' units: with none in a heading they are N, m and Pa, and not bar or kPa.";
  }
  const leftOut = Float64Array.from(errors, ({ leftOutError }) => leftOutError);
  const usual = Math.max(quantile(leftOut.filter(Number.isFinite), 0.5), 10 * LEAST_NOISE * reach);
  const outliers = [...leftOut.keys()].filter((k) => leftOut[k] > OUTLIER * usual).map((k) => k + 1);
  if (outliers.length > 0) {
    yield `Warning: the error is over ${OUTLIER} times the usual one in pose ${outliers.join(", ")}. ` +
      "Look for swapped markers or a wrong input there.";
  }
  const body = bodyOf(trial.model);
  const strains = trial.rests.map(({ equilibrium }) =>
    regionStrains(body, body.continuum.strainOf(gradientOf(body.grid, equilibrium.shape))),
  );
  const peaks = body.regions.map((_, r) => strains.reduce((most, each) => Math.max(most, each[r]), 0));
  const overstrain = describeOverstrain(trial.model, peaks, "Warning: in these poses the strain reaches");
  if (overstrain) yield overstrain;
}
