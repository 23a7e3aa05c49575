import { regionsOf } from "../element/common/regions.ts";
import type { Model } from "../model/model.ts";
import { largest } from "../numerics/vectors.ts";
import { describeLimit, describeValue, mostExceeded } from "./limits.ts";
import { ImpossibleMoveError, type PlanRequest } from "./request.ts";
import type { RestStates } from "./rest-states.ts";
import type { Loads, RestTable } from "./rest-table.ts";
import type { Limits } from "./trajectory.ts";

/** What all the moves of one plan share. */
export interface Problem extends Loads {
  readonly model: Model;
  readonly table: RestTable;
  readonly rest: RestStates;
  readonly limits: Limits;
  /** [regions] by which each one's strain is multiplied before it is held against `maxStrain` */
  readonly strainWeights: Float64Array;
  /** The largest torque and weighted strain of the arm at rest, at any angle on its way. */
  readonly staticPeaks: Readonly<Record<"maxTorque" | "maxStrain", number>>;
  readonly tolerance: number;
  /** Whether the strain limit is the materials' own, and the tolerance the model's, for want of the user's. */
  readonly isStrainAssumed: boolean;
  readonly isToleranceAssumed: boolean;
}

/** Fills in what the request leaves open. Without a strain limit, the range of each region's law is one. */
export function problemOf(table: RestTable, request: PlanRequest, rest: RestStates): Problem {
  const { model } = table;
  const { limits = {}, tipForce = [0, 0], inputs = [], method = "optimal" } = request;
  checkHolding(limits, rest);
  const strainLimits = Float64Array.from(
    regionsOf(model),
    ({ law }, region) => limits.maxStrain ?? Math.max(law.validStrain, 2 * rest.peakStrains[region]),
  );
  const maxStrain = Math.min(...strainLimits);
  const strainWeights = strainLimits.map((limit) => (limit === maxStrain ? 1 : maxStrain / limit));
  const staticStrain = largest(rest.peakStrains.map((strain, region) => strain * strainWeights[region]));
  const tolerance = request.tolerance ?? (method === "optimal" ? (model.frequencyTolerance ?? 0) : 0);
  return {
    model,
    table,
    tipForce,
    inputs,
    rest,
    limits: { ...limits, maxStrain },
    strainWeights,
    staticPeaks: { maxTorque: rest.peakTorque, maxStrain: staticStrain },
    tolerance,
    isStrainAssumed: limits.maxStrain === undefined,
    isToleranceAssumed: tolerance > 0 && request.tolerance === undefined,
  };
}

/** Refuses limits that the arm breaks by merely hanging somewhere on its way: it could not be stopped there. */
export function checkHolding(limits: Limits, rest: RestStates): void {
  const peaks = { maxTorque: rest.peakTorque, maxStrain: largest(rest.peakStrains) };
  const limit = mostExceeded(limits, peaks);
  if (limit !== "maxTorque" && limit !== "maxStrain") return;
  const needed = `Holding the arm still on its way takes ${describeValue(limit, peaks[limit])}`;
  throw new ImpossibleMoveError(`${needed}, past ${describeLimit(limit, limits)}. A slower move does not help.`, limit);
}
