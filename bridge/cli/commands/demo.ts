import type { Command } from "commander";
import type { RunOptions } from "../../live/options.ts";
import { MODEL_HELP } from "../arguments.ts";
import { addTwinOptions, runUntilInterrupted } from "./live.ts";

/** N·m and m/s: on the default arm, a move of 45° in a quarter of a second passes both. */
const DEFAULT_ARM_ALARMS = { alarmTorque: 1000, alarmTipSpeed: 3.5 };

export function declareDemoCommand(program: Command): void {
  const demo = program
    .command("demo")
    .description("run the twin on a simulated motor, with a broker and the live dashboard")
    .argument("[model]", MODEL_HELP, "default");
  addTwinOptions(demo).action(async (model: string, options: RunOptions) => {
    // The motor is always the simulated one, so allowing motion can move nothing real.
    await runUntilInterrupted({
      ...(model === "default" && DEFAULT_ARM_ALARMS),
      ...options,
      model,
      source: "simulated",
      allowMotion: true,
      wander: true,
      dashboard: true,
    });
  });
}
