// The base in the camera's frame: a first guess at its pose, and which way is down there.
import type { Model } from "../model/model.ts";
import { angleBetween, bestRotation, inSpace, rotate } from "../numerics/rotation.ts";
import { mean, ranked, rms } from "../numerics/statistics.ts";
import { addScaled, scaled, subtract } from "../numerics/vectors.ts";
import { DEGREE } from "../units.ts";
import type { Predicted, Trial } from "./prediction.ts";
import { POSITION, positionOf, ROTATION, rotationOf, UNKNOWNS } from "./unknowns.ts";

/** A base is mounted within this of how it was meant to be. A larger angle is the camera's. */
const MOST_TILT = 15 * DEGREE;
/** Another rotation than the model's is taken only if it leaves less than this share of the error. */
const CLEAR_GAIN = 0.6;

/** The unknowns as the model has them. */
export function ownUnknowns({ basePose }: Model, count: number = UNKNOWNS.length): Float64Array {
  const unknowns = new Float64Array(count);
  unknowns.set(basePose?.position ?? [], POSITION);
  unknowns.set(basePose?.rotation ?? [], ROTATION);
  return unknowns;
}

export function isTurnedFar(model: Model, unknowns: Float64Array): boolean {
  return Math.hypot(...rotationOf(subtract(ownUnknowns(model), unknowns))) > 2 * MOST_TILT;
}

/** A trial's unknowns, with those of the base that are `free` set to lay the predicted markers over the measured ones. */
export function aligned({ unknowns, sightings, model }: Trial, free: readonly number[]): Float64Array {
  const placed = (rotation: Float64Array): { guess: Float64Array; error: number } => {
    const guess = unknowns.map((own, k) => (free.includes(k) ? (rotation[k - ROTATION] ?? own) : own));
    const gaps = sightings.map(({ seen, local }) => subtract(seen, rotate(rotationOf(guess), local)));
    for (const axis of [0, 1, 2].filter((i) => free.includes(POSITION + i))) {
      const along = gaps.flatMap((gap, k) => (sightings[k].isDisplacement || Number.isNaN(gap[axis]) ? [] : gap[axis]));
      if (along.length > 0) guess[POSITION + axis] = mean(Float64Array.from(along));
    }
    const left = gaps.flatMap((gap, k) => [...addScaled(gap, sightings[k].isDisplacement ? 0 : -1, positionOf(guess))]);
    return { guess, error: rms(Float64Array.from(left.filter(Number.isFinite))) };
  };
  const d = model.gravity.length;
  const [own, best] = [rotationOf(unknowns), bestRotation(pairsOf(sightings, d), d)].map(placed);
  return (best.error < CLEAR_GAIN * own.error ? best : own).guess;
}

/** The predicted and the measured vector of each marker that was seen whole; positions are taken from their centre. */
function pairsOf(sightings: readonly Predicted[], d: number): Array<[Float64Array, Float64Array]> {
  const whole = sightings
    .filter(({ seen }) => seen.subarray(0, d).every(Number.isFinite))
    .map(({ local, seen, isDisplacement }) => ({ pair: [local, inSpace(seen.subarray(0, d))], isDisplacement }));
  const places = whole.filter(({ isDisplacement }) => !isDisplacement);
  const centres = [0, 1].map((side) =>
    places.reduce<Float64Array>((sum, { pair }) => addScaled(sum, 1 / places.length, pair[side]), new Float64Array(3)),
  );
  return whole.map(({ pair: [local, seen], isDisplacement }) =>
    isDisplacement ? [local, seen] : [subtract(local, centres[0]), subtract(seen, centres[1])],
  );
}

/**
 * [3] m/s², gravity in the camera's frame, for a base with about this rotation: as the model has it if that is near,
 * or else along a near axis, as for a level camera with another axis up. A camera that is not level gives none.
 */
export function gravityInCamera(model: Model, rotation: Float64Array): Float64Array | undefined {
  const down = rotate(rotation, model.gravity);
  const axes = [0, 1, 2].map((axis) => down.map((part, i) => (i === axis ? Math.sign(part) || 1 : 0)));
  const [nearest] = ranked(axes, (axis) => angleBetween(axis, down));
  const candidates = [rotate(rotationOf(ownUnknowns(model)), model.gravity), scaled(nearest, Math.hypot(...down))];
  return candidates.find((gravity) => angleBetween(gravity, down) <= MOST_TILT);
}
