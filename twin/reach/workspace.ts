// Rests spread over all the settings that are allowed, from the nearest of which a search starts.

import { type PackedModel, unpackModel } from "../element/packed-model.ts";
import { ranked } from "../numerics/statistics.ts";
import { TURN } from "../numerics/unwrap.ts";
import { addScaled, clip, combine, rotated, subtract } from "../numerics/vectors.ts";
import type { Job, Pending, Pool } from "../tasks.ts";
import { InterpolatedArm } from "./interpolation.ts";
import { type Rest, RestingArm, type Setting, type Settler } from "./resting-arm.ts";

/** The settings that are allowed. An angle with no limit has infinite ones. */
export interface Box {
  readonly lower: Setting;
  readonly upper: Setting;
}

/** Plain data, which a store can keep. */
export interface Workspace {
  /** The first is the one with the least inputs. */
  readonly rests: readonly Rest[];
  readonly feelsAngle: boolean;
  /** Whether the shape is one smooth function of the inputs alone, as far as these rests show. */
  readonly isSmooth: boolean;
}

export type Start = Pick<Rest, "setting" | "equilibrium" | "tip">;

/** Rests for one free setting. Each further one doubles them. */
const COUNT = { least: 32, most: 200 };
/** Of each range, at both ends, that stands for the end itself: the farthest points are reached there. */
const END_SHARE = 0.1;
/** rad, by how much a rest's tip may be turned towards a target if gravity would change its shape. */
const MOST_TURN = 0.4;
/** A rest is compared with so many others. Tips that their slopes miss by this share of the arm lie across a jump. */
const JUMP = { neighbours: 4, share: 0.05 };

export function within({ lower, upper }: Box, setting: Setting): Setting {
  return setting.map((value, k) => Math.min(Math.max(value, lower[k]), upper[k]));
}

/** Where the angle has no limit, it stays within half a turn: the long way round would wind up a cable. */
export function withinHalfTurn(box: Box, from: Setting): Box {
  const [angle] = within(box, from);
  const closed = (ends: Setting, side: number): Setting =>
    Number.isFinite(ends[0]) ? ends : ends.with(0, angle + side * Math.PI);
  return { lower: closed(box.lower, -1), upper: closed(box.upper, 1) };
}

/** [setting] the change of each that counts as 1: an input's range, and half a turn. */
export function scalesOf({ lower, upper }: Box): Float64Array {
  return lower.map((low, k) => (k === 0 ? Math.PI : upper[k] - low || 1));
}

interface RestTasks extends Settler {
  /** From a shape that is no rest. The second solve is for the slopes at the true rest. */
  correct(setting: Setting, guess?: Rest["equilibrium"]): Rest | undefined;
}

/** On a surrogate it is for one thread only: any other would have to build that surrogate first. */
export const RESTS: Job<{ arm: PackedModel; kind: "fe" | "surrogate"; tipForce: ArrayLike<number> }, RestTasks> = {
  name: "rests",
  prepare({ arm, kind, tipForce }) {
    const resting = new RestingArm(unpackModel(arm), kind, tipForce);
    return {
      settle: (setting, from) => resting.settle(setting, from),
      correct(setting, guess) {
        const first = resting.settle(setting, guess);
        return first && resting.settle(setting, first.equilibrium);
      },
    };
  },
};

/** Each rest is settled from the nearest that is known, outwards from `home`. `report` hears the share that is done. */
export function mapWorkspace(
  { feelsAngle, size }: RestingArm,
  box: Box,
  home: Rest,
  pool: Pool<RestTasks>,
  report?: (done: number) => void,
): Workspace {
  const scales = scalesOf(box);
  const gap = (a: Setting, b: Setting): number => Math.hypot(...subtract(a, b).map((part, k) => part / scales[k]));
  const [coarse, fine] = spread(box, home.setting);
  const settings = ranked(coarse, (each) => gap(each, home.setting));
  const rests = [home];
  const nearestTo = (setting: Setting): Rest[] => ranked(rests, (rest) => gap(rest.setting, setting));
  const isKnown = (setting: Setting): boolean => rests.some((rest) => gap(rest.setting, setting) === 0);
  const pending: Pending<Rest | undefined>[] = [];
  // A rest can be begun once no setting that is still open before it is nearer than the nearest rest.
  const submitFrom = (open: number): void => {
    for (const setting of settings.slice(pending.length)) {
      const [start] = nearestTo(setting);
      const distance = gap(start.setting, setting);
      if (settings.slice(open, pending.length).some((other) => gap(other, setting) < distance)) return;
      pending.push(pool.submit("settle", setting, start.equilibrium));
    }
  };

  let isSmooth = box.lower[0] === box.upper[0] && home.slackBelow.every(Number.isNaN);
  for (const [k, setting] of settings.entries()) {
    report?.(k / (settings.length + fine.length));
    submitFrom(k);
    if (isKnown(setting)) continue;
    const nearest = nearestTo(setting).slice(0, JUMP.neighbours);
    const rest = pending[k]();
    if (rest) rests.push(rest);
    isSmooth &&= rest !== undefined && nearest.every((other) => mismatch(rest, other) < JUMP.share * size);
  }
  // Interpolation gains much from more rests, and makes them cheap.
  const between = new InterpolatedArm([...rests], scales);
  const corrected = (isSmooth ? fine : []).map((setting) =>
    pool.submit("correct", setting, between.settle(setting)?.equilibrium),
  );
  for (const [k, correct] of corrected.entries()) {
    report?.((settings.length + k) / (settings.length + fine.length));
    const rest = isKnown(fine[k]) ? undefined : correct();
    if (rest) rests.push(rest);
  }
  return { rests, feelsAngle, isSmooth };
}

/** m, the error of the trapezoidal rule for the tip's way from one rest to another. */
function mismatch(from: Rest, to: Rest): number {
  const [way, left] = [subtract(to.setting, from.setting), subtract(to.tip, from.tip)];
  for (const { slopes } of [from, to]) addScaled(left, -0.5, combine(slopes, way));
  return Math.hypot(...left);
}

/**
 * Each rest, turned about the pivot towards a target as far as is allowed, and by the whole turns that bring it
 * nearest to the angle `near`. Its `tip` is then a guess.
 */
export function facing({ rests, feelsAngle }: Workspace, box: Box, target: Float64Array, near: number): Start[] {
  return rests.flatMap(({ setting, equilibrium, tip }) => {
    if (feelsAngle && box.lower[0] === box.upper[0]) return { setting, equilibrium, tip };
    const lacking = Math.atan2(tip[0] * target[1] - tip[1] * target[0], tip[0] * target[0] + tip[1] * target[1]);
    const aimed = setting[0] + (feelsAngle ? clip(lacking, MOST_TURN) : lacking);
    const nearest = Math.round((near - aimed) / TURN);
    return [nearest, nearest - 1, nearest + 1].flatMap((turns) => {
      const turned = within(box, setting.with(0, aimed + turns * TURN));
      const turn = turned[0] - setting[0] - turns * TURN;
      const isAlike = !feelsAngle || Math.abs(turn) < 2 * MOST_TURN;
      return isAlike ? { setting: turned, equilibrium, tip: rotated(tip, turn, 3) } : [];
    });
  });
}

/**
 * Roberts' sequence, which fills a box of any dimension evenly, over one turn at most, with two of the box's corners;
 * and for more than one dimension, as much of it again.
 */
function spread(box: Box, home: Setting): [Setting[], Setting[]] {
  const [lower, upper] = [box.lower.slice(), box.upper.slice()];
  if (upper[0] - lower[0] > TURN) {
    lower[0] = Math.min(Math.max(home[0] - TURN / 2, lower[0]), upper[0] - TURN);
    upper[0] = lower[0] + TURN;
  }
  const free = [...home.keys()].filter((k) => upper[k] > lower[k]);
  if (free.length === 0) return [[], []];
  let ratio = 2;
  for (let round = 0; round < 30; round++) ratio = (1 + ratio) ** (1 / (free.length + 1));
  const count = Math.min(COUNT.least * 2 ** (free.length - 1), COUNT.most);
  const inner = Array.from({ length: free.length > 1 ? 2 * count : count }, (_, n) =>
    lower.map((low, k) => {
      const share = (0.5 + n / ratio ** (free.indexOf(k) + 1)) % 1;
      return low + (0.5 + clip((share - 0.5) * (k === 0 ? 1 : 1 + 2 * END_SHARE), 0.5)) * (upper[k] - low);
    }),
  );
  return [[...inner.slice(0, count), lower, upper], inner.slice(count)];
}
