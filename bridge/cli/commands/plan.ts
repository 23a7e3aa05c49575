// `softarm plan`

import { type Command, Option } from "commander";
import { VALID_STRAIN } from "../../../twin/engine/state.ts";
import { InputError } from "../../../twin/errors.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import type { Model } from "../../../twin/model/model.ts";
import { largest } from "../../../twin/numerics/vectors.ts";
import { type Plan, plan } from "../../../twin/planning/planner.ts";
import { PLAN_METHODS, type PlanMethod, type PlanRequest, type Waypoint } from "../../../twin/planning/request.ts";
import type { Limits } from "../../../twin/planning/trajectory.ts";
import { withResidual } from "../../../twin/residual/engine.ts";
import { STRAIN_LIMIT } from "../../../twin/simulation/validity.ts";
import { percent } from "../../../twin/words.ts";
import { loadModel, modelFiles } from "../../files/model.ts";
import { note } from "../../files/notes.ts";
import { checkOutputs, writeOutput } from "../../files/output.ts";
import { formatPlan } from "../../files/plan.ts";
import { loadResidual } from "../../files/residual.ts";
import { prepareSurrogate } from "../../files/surrogate.ts";
import { limitsOf } from "../../live/motor/options.ts";
import { renderFigure } from "../../plots/figure.ts";
import { compareMethods, comparisonFigure } from "../../plots/plan.ts";
import { outputOption, plotOption, residualOption } from "../options/files.ts";
import { addLimitOptions } from "../options/motor.ts";
import { MODEL_HELP, parseAngle, parseSeconds, parseShare, positive } from "../options/values.ts";

/** An optimal plan that leaves more than this share of the quintic's vibration is explained. */
const STILL = 0.005;

export interface PlanCommandOptions extends Limits {
  readonly from?: number;
  readonly to: number[];
  readonly duration?: number[];
  readonly dwell?: number[];
  readonly method: PlanMethod;
  readonly tolerance?: number;
  readonly residual?: string;
  readonly output?: string;
  readonly plot?: string;
}

export function declare(command: Command): void {
  command
    .argument("<model>", MODEL_HELP)
    .option("--from <angle>", "where the arm hangs at rest (default: 0deg)", parseAngle)
    .requiredOption(
      "--to <angles>",
      "where it must come to rest, such as 45deg or 30deg,90deg,0deg",
      listOf(parseAngle),
    )
    .option(
      "--duration <times>",
      "the time for every move, or for each (default: the shortest within the limits)",
      listOf(positive(parseSeconds)),
    )
    .option("--dwell <times>", "the wait at every waypoint on the way, or at each (default: 0)", listOf(parseSeconds))
    .addOption(
      new Option("--method <name>", "optimal, the plain quintic, or an input shaper")
        .choices(PLAN_METHODS)
        .default("optimal"),
    )
    .option("--tolerance <share>", "stay still even if the natural frequency is off by this, such as 10%", parseShare)
    .addOption(residualOption())
    .addOption(outputOption())
    .addOption(plotOption("the plan beside the quintic and the shapers", "plan.svg"));
  addLimitOptions(command).action(planMove);
}

/** Makes an option take a list: with commas, or by being repeated. */
function listOf(parse: (text: string) => number): (text: string, earlier?: number[]) => number[] {
  return (text, earlier = []) => [...earlier, ...text.split(",").map(parse)];
}

export async function planMove(modelName: string, options: PlanCommandOptions): Promise<void> {
  const model = loadModel(modelName);
  checkOutputs([options.output, options.plot], [...modelFiles(modelName), options.residual]);
  const residual = options.residual ? loadResidual(options.residual, model) : undefined;
  const request = requestOf(options);
  prepareSurrogate(model);
  const predictor = withResidual(createEngine(model), residual);
  const result = plan(model, request, { predictor });
  await writeOutput(options.output, formatPlan(result.trajectory));
  console.error(summarise(result));
  for (const caveat of caveats(model, result)) note(caveat);
  if (options.plot)
    await writeOutput(options.plot, renderFigure(comparisonFigure(compareMethods(predictor, request, result))));
}

function requestOf(options: PlanCommandOptions): PlanRequest {
  const { from, to, duration = [], dwell = [], method, tolerance } = options;
  if (duration.length > 1 && duration.length !== to.length) {
    throw new InputError(`--duration has ${duration.length} times for ${to.length} angles. Give one, or one for each.`);
  }
  if (dwell.length > 1 && dwell.length !== to.length && dwell.length !== to.length - 1) {
    throw new InputError(`--dwell has ${dwell.length} times for ${to.length} angles. Give one, or one for each.`);
  }
  const waypoints = to.map((angle, i): Waypoint => {
    const isOnTheWay = i < to.length - 1;
    return { to: angle, duration: duration[i] ?? duration[0], dwell: dwell[i] ?? (isOnTheWay ? dwell[0] : 0) };
  });
  return {
    ...waypoints[to.length - 1],
    via: waypoints.slice(0, -1),
    from,
    method,
    tolerance,
    limits: limitsOf(options),
  };
}

function summarise({ method, duration, waypoints, trajectory, outcome, plain }: Plan): string {
  const figure = (value: number): string => String(Number(value.toPrecision(3)));
  const moves = waypoints.map((each) => `${figure((each.to * 180) / Math.PI)}° in ${each.duration} s`).join(", then ");
  const share =
    method === "quintic" || plain.residual < 1e-12
      ? ""
      : `, ${figure((100 * outcome.residual) / plain.residual)} % of the quintic's ${figure(plain.residual)} m/s`;
  return [
    `Plan (${method}): to ${moves}${waypoints.length > 1 ? `; ${duration} s in all` : ""}.`,
    `Residual vibration on the full model: a tip speed of ${figure(outcome.residual)} m/s${share}.`,
    `Peaks: speed ${figure(largest(trajectory.velocity))} rad/s, acceleration ${figure(largest(trajectory.acceleration))} rad/s², ` +
      `torque ${figure(outcome.peakTorque)} N·m, strain ${figure(100 * outcome.peakStrain)} %.`,
  ].join("\n");
}

function* caveats({ material }: Model, { method, outcome, plain }: Plan): Generator<string> {
  if (outcome.peakStrain > VALID_STRAIN) {
    yield `Warning: the strain reaches ${percent(outcome.peakStrain)}, past ${STRAIN_LIMIT}. Take the plan as rough.`;
  }
  if (method === "optimal" && material.creep && outcome.residual > STILL * plain.residual) {
    yield "That tip speed includes the material's slow creep into its new sag, which no move can prevent.";
  }
}
