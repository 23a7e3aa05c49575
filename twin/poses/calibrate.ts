// Calibration from poses: the modulus, the density and the base's pose, from where markers rest under known inputs.

import type { Estimate } from "../calibration/calibrate.ts";
import { gridOf } from "../element/body.ts";
import { DivergenceError, InputError } from "../errors.ts";
import type { Model } from "../model/model.ts";
import { materialNamed } from "../model/named-material.ts";
import { mean } from "../numerics/statistics.ts";
import { oneThread, type Runner } from "../tasks.ts";
import { aligned, gravityInCamera, isTurnedFar, ownUnknowns } from "./base.ts";
import { LEAST_NOISE, MOST_DENSITY_DEVIATION, PoseFit, rmsError } from "./fit.ts";
import { MOST_MISFIT, misfitOf, notesOn } from "./notes.ts";
import { checkPoses, markersOf, type Pose } from "./pose.ts";
import { PosePredictor, type Trial } from "./prediction.ts";
import { tendonCount, withStatedRadii } from "./routing.ts";
import { DENSITY, MODULUS, POSITION, ROTATION, rotationOf, TENDONS, UNKNOWNS } from "./unknowns.ts";

export const KEEPABLE = ["modulus", "density", "position", "rotation", "gravity"] as const;
export type Kept = (typeof KEEPABLE)[number] | `${"position" | "rotation"}.${"x" | "y" | "z"}`;
export type PoseValueName = (typeof UNKNOWNS)[number];

/** The options of `calibratePoses`. */
export interface PoseCalibrationOptions {
  /** What stays as the model has it. With `gravity`, the base's rotation does not turn it. */
  readonly keep?: readonly Kept[];
  /** With "tendons", also the angle at which each of a solid's tendons lies round its axis. */
  readonly fit?: readonly "tendons"[];
  /** The one of `materials` to fit; by default, `material`. */
  readonly material?: string;
  /** Whether the fit is made again for each pose left out, or only estimated to first order. By default, if that is cheap. */
  readonly refit?: boolean;
  /** Called often, with the fraction of the work that is done. */
  readonly onProgress?: (done: number) => void;
  /** @internal Spreads the independent poses over threads. */
  readonly runner?: Runner;
}

/** How far the measured markers are from the predicted ones. */
export interface MarkerError {
  /** m, the RMS distance; NaN if no marker was seen */
  readonly error: number;
  /** The same, with each pose predicted by a fit to all the others. */
  readonly leftOutError: number;
}

/** The result of `calibratePoses`. */
export interface PoseCalibration extends MarkerError {
  /** With the fitted material, `basePose` and gravity. */
  readonly model: Model;
  /** The name of the material that was fitted, if that is one of `materials`. */
  readonly material?: string;
  /** Those that were asked for. Position and rotation are the parts of `basePose`. */
  readonly values: Readonly<Partial<Record<PoseValueName, Estimate>>>;
  /** rad by name, if they were asked for: how far each is turned, right-handed about the line from clamp to tip. */
  readonly tendonAngles: Readonly<Record<string, Estimate>>;
  /** Whether `leftOutError` comes from full fits, and not from a linear estimate. */
  readonly refitted: boolean;
  /** The errors of each marker, by name. */
  readonly markers: Readonly<Record<string, MarkerError>>;
  /** The errors in each pose. */
  readonly poses: readonly MarkerError[];
  /** m in the camera's frame, for each marker in each pose. */
  readonly sightings: readonly { marker: string; pose: number; measured: number[]; fitted: number[] }[];
  /** What the poses do not determine, and what looks wrong. */
  readonly notes: readonly string[];
}

/** A start is made this much stiffer, so many times at most, if the arm collapses or the fit is poor. */
const STIFFENING = { logarithm: Math.log(4), most: 5 };
/** The gain in χ² at which the first fit ends. */
const ROUGH_TOLERANCE = 20;
/** Likewise for a refit: no value would move by more than half its standard deviation. */
const REFIT_TOLERANCE = 0.25;
/** Refits are made for up to so many poses, and within so many operations for one factorisation of each in each. */
const REFIT_BUDGET = { poses: 50, flops: 5e10 };
/** About the shares of the work that are done after the first fit, and after the last. */
const PROGRESS = { first: 0.2, last: 0.35 };

/** Fits the modulus, the density and the base's pose to marker positions that were measured at rest. */
export function calibratePoses(
  model: Model,
  poses: readonly Pose[],
  options: PoseCalibrationOptions = {},
): PoseCalibration {
  const { fit, material, runner } = options;
  // Most of a fit of the tendons' angles goes on laying the tendons anew, which every thread would have to do.
  const predictor = fit?.length
    ? new PosePredictor(withStatedRadii(model), checkPoses(model, poses), material, oneThread)
    : new PosePredictor(model, checkPoses(model, poses), material, runner);
  try {
    return fitPoses(predictor, model, poses, options);
  } finally {
    predictor.close();
  }
}

function fitPoses(
  predictor: PosePredictor,
  model: Model,
  poses: readonly Pose[],
  options: PoseCalibrationOptions,
): PoseCalibration {
  const { keep = [], material, onProgress = (): void => {} } = options;
  const asked = askedUnknowns(predictor, options);
  const rough = roughFit(predictor, asked);
  onProgress(PROGRESS.first);
  const mayTurn = !keep.includes("gravity") && !keep.includes("rotation");
  const gravity = mayTurn ? gravityInCamera(model, rotationOf(rough.unknowns)) : undefined;
  const { fit, trial } = finalFit(predictor, asked, predictor.predict(rough.unknowns, gravity, rough));

  const count = poses.length;
  const isCheap = count <= REFIT_BUDGET.poses && count ** 2 * gridOf(model).pattern.flops <= REFIT_BUDGET.flops;
  const { refit = isCheap && !trial.isAtCollapse } = options;
  const seen = [...new Set(trial.sightings.map(({ pose }) => pose))];
  const folds = (seen.length > 1 ? seen : []).map((pose, k) => {
    onProgress(PROGRESS.last + ((1 - PROGRESS.last) * k) / seen.length);
    const without = new PoseFit(predictor, fit.free, pose);
    const { unknowns, sightings } = refit ? without.minimise(trial, REFIT_TOLERANCE) : without.estimate(trial);
    return { unknowns, sightings: sightings.filter((each) => each.pose === pose) };
  });

  const predicted = folds.flatMap(({ sightings }) => sightings);
  const errorOver = (chosen: (sighting: Trial["sightings"][number]) => boolean): MarkerError => ({
    error: rmsError(trial.sightings.filter(chosen)),
    leftOutError: rmsError(predicted.filter(chosen)),
  });
  const [names, d] = [markersOf(model), model.gravity.length];
  const markers = names.map((name, k) => [name, errorOver(({ marker }) => marker === k)] as const);
  const errors = poses.map((_, k) => errorOver(({ pose }) => pose === k));
  const deviations = deviationsOf(fit, trial, folds);
  const estimates = (labels: readonly string[], first: number): Record<string, Estimate> =>
    Object.fromEntries(
      asked.flatMap((k) =>
        labels[k - first] ? [[labels[k - first], estimateOf(trial, k, deviations.get(k), material)]] : [],
      ),
    );
  return {
    model: { ...trial.model, frequencyTolerance: undefined },
    ...(material !== undefined && { material }),
    values: estimates(UNKNOWNS, 0),
    tendonAngles: estimates(model.actuators?.map(({ name }) => name) ?? [], TENDONS),
    ...errorOver(() => true),
    refitted: refit,
    markers: Object.fromEntries(markers.filter(([, { error }]) => error >= 0)),
    poses: errors,
    sightings: trial.sightings.map(({ marker, pose, seen, value }) => ({
      marker: names[marker],
      pose,
      measured: [...seen].slice(0, d),
      fitted: [...value].slice(0, d),
    })),
    notes: [...notesOn(predictor, trial, { asked, free: fit.free, mayTurn, errors })],
  };
}

export function isKeepable(name: string): boolean {
  return KEEPABLE.some((known) => known === name) || /^(?:position|rotation)\.[xyz]$/.test(name);
}

/** A plane arm's base moves in its plane, and displacements say nothing of where a base is. */
function askedUnknowns({ original, set }: PosePredictor, { keep = [], fit = [] }: PoseCalibrationOptions): number[] {
  const stray = keep.find((name) => !isKeepable(name));
  if (stray !== undefined) throw new InputError(`keep takes ${KEEPABLE.join(", ")}; "${stray}" is none of them.`);
  const extra = fit.find((name) => name !== "tendons");
  if (extra !== undefined)
    throw new InputError(`Poses at rest cannot fit ${extra}. The only extra value that they can fit is tendons.`);
  if (fit.length > 0 && !(original.solid && tendonCount(original) > 0)) {
    throw new InputError("The tendons' angles can be fitted only on a solid that has tendons.");
  }
  const hasPositions = set.poses.some(({ sightings }) => sightings.some(({ isDisplacement }) => !isDisplacement));
  const partsOf = (name: string, first: number, axes: string): [string, number][] =>
    [...axes].map((axis) => [`${name}.${axis}`, first + "xyz".indexOf(axis)]);
  const named: [string, number][] = [
    ["modulus", MODULUS],
    ["density", DENSITY],
    ...partsOf("position", POSITION, hasPositions ? (original.solid ? "xyz" : "xy") : ""),
    ...partsOf("rotation", ROTATION, original.solid ? "xyz" : "z"),
  ];
  return [
    ...named.flatMap(([name, unknown]) => (keep.some((kept) => name.startsWith(kept)) ? [] : unknown)),
    ...Array.from({ length: fit.length > 0 ? tendonCount(original) : 0 }, (_, k) => TENDONS + k),
  ];
}

/** With gravity as the model has it. An arm that is far too soft collapses or curls past the data, so a stiffer one is tried. */
function roughFit(predictor: PosePredictor, asked: readonly number[]): Trial {
  let best: Trial | undefined;
  let failure = "";
  const own = ownUnknowns(predictor.original, Math.max(TENDONS, ...asked.map((unknown) => unknown + 1)));
  for (let k = 0; k <= (asked.includes(MODULUS) ? STIFFENING.most : 0); k++) {
    try {
      const first = predictor.predict(own.with(MODULUS, k * STIFFENING.logarithm));
      const start = predictor.predict(aligned(first, asked), undefined, first);
      const fit = new PoseFit(predictor, asked).determined(start, LEAST_NOISE * predictor.reach);
      const trial = fit.minimise(start, ROUGH_TOLERANCE);
      if (best && rmsError(trial.sightings) > 0.9 * rmsError(best.sightings)) break;
      best = trial;
      if (misfitOf(trial) <= MOST_MISFIT || trial.isAtCollapse) break;
    } catch (error) {
      if (!(error instanceof DivergenceError)) throw error;
      failure = error.message;
    }
  }
  if (best) return best;
  const tried = asked.includes(MODULUS) ? ", however stiff it is made" : "";
  throw new DivergenceError(`${failure}${tried}. Check that pose's inputs, and their units.`);
}

/** The fit of all that the poses determine. The other values go back to the model's. */
function finalFit(predictor: PosePredictor, asked: readonly number[], start: Trial): { fit: PoseFit; trial: Trial } {
  let fit = new PoseFit(predictor, asked).determined(start, LEAST_NOISE * predictor.reach);
  if (fit.freedom(start) < 1) {
    throw new InputError(
      `The poses are too few: they determine ${fit.free.length} values, and no data is left to check the fit. ` +
        "Measure more poses, or fit fewer values, as with --keep density,rotation.",
    );
  }
  for (let trial = start; ; ) {
    trial = fit.minimise(withOwnValues(predictor, trial, fit.free));
    const narrower = withoutVagueDensity(predictor, fit.determined(trial), trial);
    if (narrower === fit) return { fit, trial };
    fit = narrower;
  }
}

/** Judges it by the interval that would be reported, which is wider where the poses are few or disagree. */
function withoutVagueDensity(predictor: PosePredictor, fit: PoseFit, trial: Trial): PoseFit {
  const others = fit.free.filter((unknown) => unknown !== DENSITY);
  if (others.length === fit.free.length) return fit;
  const seen = new Set(trial.sightings.map(({ pose }) => pose));
  const folds = [...(seen.size > 1 ? seen : [])].map((pose) => new PoseFit(predictor, fit.free, pose).estimate(trial));
  const deviation = deviationsOf(fit, trial, folds).get(DENSITY) ?? NaN;
  return deviation <= MOST_DENSITY_DEVIATION ? fit : new PoseFit(predictor, others);
}

function withOwnValues(predictor: PosePredictor, trial: Trial, free: readonly number[]): Trial {
  const own = ownUnknowns(predictor.original, trial.unknowns.length);
  // A camera that is turned far from the model's has no pose to go back to.
  const isFar = isTurnedFar(predictor.original, trial.unknowns);
  const unknowns = trial.unknowns.map((value, k) =>
    free.includes(k) || (isFar && k >= POSITION && k < TENDONS) ? value : own[k],
  );
  if (unknowns.every((value, k) => value === trial.unknowns[k])) return trial;
  // The modulus follows the density, so that the arm sags as before.
  if (free.includes(MODULUS)) unknowns[MODULUS] += unknowns[DENSITY] - trial.unknowns[DENSITY];
  return predictor.predict(unknowns, trial.cameraGravity, trial);
}

/**
 * By unknown, the larger of two estimates: the linearised covariance, and the jackknife over the poses, which also sees
 * errors that a pose's markers share. Both are widened by Student's factor, so that twice this is a 95 % interval.
 */
function deviationsOf(fit: PoseFit, trial: Trial, folds: readonly Pick<Trial, "unknowns">[]): Map<number, number> {
  const student = (freedom: number): number =>
    Math.max(0.98 + 1.19 / freedom + 1.4 / freedom ** 2 + 2.8 / freedom ** 4, 1);
  const linearised = fit.deviations(trial);
  return new Map(
    fit.free.map((unknown, k) => {
      const values = Float64Array.from(folds, ({ unknowns }) => unknowns[unknown]);
      const jackknife = Math.sqrt((folds.length - 1) * mean(values.map((value) => (value - mean(values)) ** 2)));
      const shared = folds.length > 1 ? student(folds.length - 1) * jackknife : 0;
      return [unknown, Math.max(student(fit.freedom(trial)) * linearised[k], shared)];
    }),
  );
}

function estimateOf({ unknowns, model }: Trial, unknown: number, deviation?: number, material?: string): Estimate {
  if (unknown >= POSITION) return { value: unknowns[unknown], deviation };
  const value = materialNamed(model, material)[unknown === MODULUS ? "youngsModulus" : "density"];
  return { value, deviation: deviation && deviation * value };
}
