import { type Command, InvalidArgumentError, Option } from "commander";
import { MODEL_HELP, parseNumber } from "../arguments.ts";
import { columnOption, outputOption, unitOption } from "../file-options.ts";

export function residualOption(): Option {
  return new Option("--residual <file>", "correct the tip and the torque with what softarm learn found");
}

export function declareLearningCommand(program: Command): void {
  program
    .command("learn")
    .description("train a small network on what the physics lacks, such as backlash, and write it for --residual")
    .argument("<model>", MODEL_HELP)
    .argument("<logs...>", "rows of t, angle and any of tip_ux, tip_uy, tip_vx, tip_vy, torque; or recordings")
    .option("--seed <number>", "chooses the starting weights", parseSeed, 1)
    .addOption(columnOption())
    .addOption(unitOption())
    .addOption(outputOption())
    .action(async (model, logs, options) => (await import("../../learning/learn.ts")).learn(model, logs, options));
}

/** TensorFlow.js takes a seed of 0 to mean a random one. */
function parseSeed(text: string): number {
  const seed = parseNumber(text);
  if (Number.isSafeInteger(seed) && seed >= 1) return seed;
  throw new InvalidArgumentError("Give a whole number from 1 up.");
}
