// Inverse statics: the angle and the inputs that put the tip at a point.

import { bodyOf, regionStrains } from "../element/body.ts";
import { gradientOf } from "../element/common/fields.ts";
import { packModel } from "../element/packed-model.ts";
import { DivergenceError, InputError } from "../errors.ts";
import { inputsOf } from "../model/inputs.ts";
import type { Model } from "../model/model.ts";
import { inSpace } from "../numerics/rotation.ts";
import { largest } from "../numerics/vectors.ts";
import { contentKey, reductionOf, type Store } from "../reduction/cache.ts";
import { homeAngle } from "../simulation/home.ts";
import { describeOverstrain } from "../simulation/validity.ts";
import { oneThread, type Runner, withPool } from "../tasks.ts";
import { degrees } from "../words.ts";
import { approach, distanceOf, type Goal, tidySetting } from "./descent.ts";
import { boxOf, placeOf, type ReachRequest, targetOf } from "./request.ts";
import { isSlack, type Rest, RestingArm, type Setting } from "./resting-arm.ts";
import { Search } from "./search.ts";
import { type Box, mapWorkspace, RESTS, type Workspace, within, withinHalfTurn } from "./workspace.ts";

/** The result of `reach`. */
export interface Reach {
  /** Whether `distance` is within the tolerance. If not, `tip` is the nearest point that was found. */
  readonly reached: boolean;
  /** rad */
  readonly angle: number;
  /** N, m or Pa, by name */
  readonly inputs: Readonly<Record<string, number>>;
  /** m, where the tip rests with that angle and those inputs */
  readonly tip: readonly number[];
  /** m, from there to the target */
  readonly distance: number;
  /** What computed the tip. */
  readonly engine: "fe" | "surrogate";
  /** If the target is not reached: "angle" and the inputs, as far as they are at the end of their range. */
  readonly atLimit: readonly string[];
  /** The length-driven tendons that have no tension. */
  readonly slack: readonly string[];
  /** Whether this solution has a second equilibrium. `tip` is the one that a slow, straight change from `from` ends in. */
  readonly dependsOnPath: boolean;
  /** Messages to show to the user. */
  readonly warnings: readonly string[];
}

/** m, and as a share of the arm's size if that is less. */
const TOLERANCE = { most: 1e-3, share: 0.01 };
/** Operations in a factorisation, up to which the full model is searched itself, and up to which it corrects an answer. */
const MOST_FLOPS = { search: 2e7, polish: 5e9 };
const WORKSPACES_KEPT = 4;
/** Raise this whenever a workspace would come out differently, so that stored ones are mapped again. */
const WORKSPACE_VERSION = 2;

/** Where a workspace and a surrogate are kept between runs, and what hears the share of their making that is done. */
export interface Preparation {
  readonly store?: Store;
  readonly report?: (done: number) => void;
  /** Spreads that making over threads. */
  readonly runner?: Runner;
}

const known = new WeakMap<Model, Map<string, Workspace>>();

/**
 * Finds the angle and the inputs that put the tip at a point. The first call for a model, with its limits and load,
 * maps the workspace and takes much longer.
 */
export function reach(model: Model, request: ReachRequest): Reach {
  return reachWith(model, request, {});
}

export function reachWith(model: Model, request: ReachRequest, preparation: Preparation): Reach {
  const { grid, levers } = bodyOf(model);
  const [size, { flops }] = [largest(levers), grid.pattern];
  const [target, box] = [targetOf(model, request, size), boxOf(model, request)];
  const inputs = inputsOf(model, request.from?.inputs);
  const { tipForce = [], tolerance = Math.min(TOLERANCE.most, TOLERANCE.share * size) } = request;
  const { engine = flops <= MOST_FLOPS.search ? "fe" : "surrogate" } = request;
  const polish = engine === "surrogate" && (request.polish ?? flops <= MOST_FLOPS.polish);

  if (engine === "surrogate") reductionOf(model, preparation.store, preparation.report, preparation.runner);
  const arm = new RestingArm(model, engine, tipForce);
  const workspace = workspaceOf(arm, box, engine, inSpace(tipForce), preparation);
  const [home] = workspace.rests;
  const setting = Float64Array.of(request.from?.angle ?? within(box, home.setting)[0], ...inputs);
  const goal = {
    ...withinHalfTurn(box, setting),
    target,
    tolerance,
    idle: setting.map((value, k) => (k === 0 ? value : 0)),
  };
  const search = new Search(arm, workspace, goal);
  const found = search.byInterpolation() ?? search.byStatics(...presentRests(arm, box, setting, home));

  const polished = polish ? onFullModel(new RestingArm(model, "fe", tipForce), found.rest, goal) : undefined;
  const rest = polished ?? found.rest;
  const answer = tidySetting(rest, goal);
  const names = ["angle", ...(model.actuators ?? []).map(({ name }) => name)];
  const reached = distanceOf(rest, goal) <= tolerance;
  const isAtLimit = (k: number): boolean =>
    goal.lower[k] < goal.upper[k] && (answer[k] === goal.lower[k] || answer[k] === goal.upper[k]);
  return {
    reached,
    angle: answer[0],
    inputs: Object.fromEntries(names.slice(1).map((name, k) => [name, answer[1 + k]])),
    tip: placeOf(model, request, rest.tip),
    distance: distanceOf(rest, goal),
    engine: polished ? "fe" : engine,
    atLimit: names.filter((_, k) => !reached && isAtLimit(k)),
    slack: names.filter((_, k) => isSlack(rest, k)),
    dependsOnPath: found.dependsOnPath,
    warnings: engine === "fe" ? warningsOn(model, rest) : polish ? warningsOn(model, polished) : [],
  };
}

function workspaceOf(
  arm: RestingArm,
  limits: Box,
  kind: Reach["engine"],
  tipForce: Float64Array,
  { store, report, runner = oneThread }: Preparation,
): Workspace {
  const { mesh, solid, ...others } = arm.model;
  const box = arm.feelsAngle ? limits : { lower: limits.lower.with(0, 0), upper: limits.upper.with(0, 0) };
  const key = [WORKSPACE_VERSION, box.lower, box.upper, kind, ...tipForce].join(";");
  const map = (): Workspace => {
    const homeAt = (angle: number): Rest | undefined =>
      arm.settle(within(box, new Float64Array(box.lower.length).with(0, angle)));
    const home = homeAt(0) ?? homeAt(homeAngle(arm.model));
    if (!home) throw new DivergenceError("The arm has no rest shape within these limits, even with the least inputs.");
    const open = kind === "fe" ? runner : oneThread;
    return withPool(open(RESTS, { arm: packModel(arm.model), kind, tipForce }, Boolean(solid)), (pool) =>
      mapWorkspace(arm, box, home, pool, report),
    );
  };
  const kept = known.get(arm.model) ?? new Map<string, Workspace>();
  const workspace =
    kept.get(key) ?? store?.remember(`workspace-${contentKey({ mesh, solid }, [others, key])}`, map) ?? map();
  known.set(arm.model, new Map([...kept.set(key, workspace)].slice(-WORKSPACES_KEPT)));
  return workspace;
}

/** Where the arm is now, as an engine's `reset` finds it; and the nearest rest to that within the limits. */
function presentRests(arm: RestingArm, box: Box, setting: Setting, home: Rest): [Rest, Rest] {
  const isAt = (rest: Rest, other: Setting): boolean => other.every((value, k) => value === rest.setting[k]);
  const from = isAt(home, setting) ? home : arm.settle(setting);
  const allowed = within(box, setting);
  const present = from && (isAt(from, allowed) ? from : arm.settle(allowed, from.equilibrium));
  if (from && present) return [from, present];
  throw new InputError(`The arm has no rest shape to start from at ${degrees(allowed[0])}, with its present inputs.`);
}

function onFullModel(arm: RestingArm, reduced: Rest, goal: Goal): Rest | undefined {
  const start = arm.lift(reduced);
  return start && approach(arm, start, goal);
}

function warningsOn(model: Model, polished?: Rest): string[] {
  if (!polished)
    return ["The full model finds no rest shape there, so the answer is the surrogate's, and may be wrong."];
  const body = bodyOf(model);
  const strain = body.continuum.strainOf(gradientOf(body.grid, polished.equilibrium.shape));
  return [describeOverstrain(model, regionStrains(body, strain), "There the strain is") ?? []].flat();
}
