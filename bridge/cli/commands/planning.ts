import { type Command, Option } from "commander";
import { PLAN_METHODS } from "../../../twin/planning/request.ts";
import { MODEL_HELP, parseAngle, parseSeconds, parseShare, positive } from "../arguments.ts";
import { outputOption, plotOption } from "../file-options.ts";
import { addLimitOptions } from "../motor-options.ts";
import { residualOption } from "./learning.ts";

/** Makes an option take a list: with commas, or by being repeated. */
function listOf(parse: (text: string) => number): (text: string, earlier?: number[]) => number[] {
  return (text, earlier = []) => [...earlier, ...text.split(",").map(parse)];
}

export function declarePlanningCommands(program: Command): void {
  const command = program
    .command("plan")
    .description("find a move that leaves the arm still, and write its angle, velocity, acceleration and torque as CSV")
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
  addLimitOptions(command).action(async (model, options) =>
    (await import("../../planning/plan.ts")).planMove(model, options),
  );
}
