import { type Command, InvalidArgumentError, Option } from "commander";
import { ENGINE_KINDS } from "../../../twin/engine/engine.ts";
import { MODEL_HELP, parseAngle, parseNumber, parseSeconds, positive } from "../arguments.ts";
import { columnOption, outputOption, plotOption, unitOption } from "../file-options.ts";
import { residualOption } from "./learning.ts";

const MOST_MODES = 50;

export function declareOfflineCommands(program: Command): void {
  const moveOptions = ["from", "to", "duration"];
  program
    .command("simulate")
    .description("compute the arm's response to a move, and write its state at each step as CSV")
    .argument("<model>", MODEL_HELP)
    .option("--from <angle>", "where the pivot starts (default: 0deg)", parseAngle)
    .option("--to <angle>", "where a quintic move ends, such as 45deg; without it the pivot is still", parseAngle)
    .option("--duration <time>", "how long the move takes (default: 0.5)", positive(parseSeconds))
    .addOption(new Option("--angles <file>", "follow exact t,angle rows, such as a plan").conflicts(moveOptions))
    .option("--until <time>", "the last row's time (default: 0.5 s after the move)", parseSeconds)
    .addOption(
      new Option("--start <shape>", "hanging at rest, or held straight and let go")
        .choices(["static", "unloaded"])
        .default("static"),
    )
    .addOption(new Option("--engine <kind>", "what computes the motion").choices(ENGINE_KINDS).default("fe"))
    .addOption(residualOption())
    .addOption(outputOption())
    .addOption(plotOption("the shape, the tip's speed and the energy", "simulation.svg"))
    .option("--vtk <folder>", "write displacement, velocity and stress as a series for ParaView")
    .option("--vtk-interval <time>", "the time between its frames (default: 0.01)", positive(parseSeconds))
    .addOption(columnOption())
    .addOption(unitOption())
    .action(async (model, options) => (await import("../../offline/simulate.ts")).simulate(model, options));

  program
    .command("modes")
    .description("list the natural frequencies of the unloaded arm")
    .argument("<model>", MODEL_HELP)
    .option("--count <number>", "how many (default: 6)", parseModeCount)
    .option("--json", 'write {"frequencies": [Hz, ...]} instead of a table')
    .addOption(outputOption())
    .action(async (model, options) => (await import("../../offline/modes.ts")).listModes(model, options));

  program
    .command("check")
    .description("report a model's mass, sag, strain and accuracy, and whether it runs in real time here")
    .argument("<model>", MODEL_HELP)
    .option("--json", "write the report as JSON, in SI units")
    .addOption(outputOption())
    .action(async (model, options) => (await import("../../offline/check.ts")).check(model, options));
}

function parseModeCount(text: string): number {
  const count = parseNumber(text);
  if (Number.isInteger(count) && count >= 1 && count <= MOST_MODES) return count;
  throw new InvalidArgumentError(`Give a whole number from 1 to ${MOST_MODES}.`);
}
