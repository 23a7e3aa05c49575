import { type Command, Option } from "commander";
import { ENGINE_KINDS } from "../../../twin/engine/engine.ts";
import type { ReplayOptions } from "../../replay/replay.ts";
import { MODEL_HELP } from "../arguments.ts";
import { columnOption, outputOption, unitOption } from "../file-options.ts";
import { residualOption } from "./learning.ts";

export function declareReplayCommand(program: Command): void {
  program
    .command("replay")
    .description("run measured angles, or a recording, through the estimator and the twin")
    .argument("<model>", MODEL_HELP)
    .argument("<log>", "rows of t,angle, or a recording made by run --record; - is standard input")
    .addOption(new Option("--engine <kind>", "the mechanics (default: the recording's, or fe)").choices(ENGINE_KINDS))
    .addOption(residualOption())
    .option("--observe", "pull the twin towards the log's tip and torque columns, as a recording's always do")
    .addOption(columnOption())
    .addOption(unitOption())
    .addOption(outputOption())
    .action(async (model: string, log: string, options: ReplayOptions) => {
      const { replay } = await import("../../replay/replay.ts");
      await replay(model, log, options);
    });
}
