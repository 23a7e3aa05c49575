import type { Command } from "commander";
import { addTwinOptions } from "../options/twin.ts";
import { MODEL_HELP } from "../options/values.ts";
import { type RunOptions, runTwins } from "../terminal/run-twins.ts";

/** N·m and m/s: on the default arm, a move of 45° in a quarter of a second passes both. */
const DEFAULT_ARM_ALARMS = { alarmTorque: 1000, alarmTipSpeed: 3.5 };

export function declare(command: Command): void {
  command.argument("[model]", MODEL_HELP, "default");
  addTwinOptions(command).action(async (model: string, options: RunOptions) => {
    // The motor is always the simulated one, so allowing motion can move nothing real.
    await runTwins({
      ...(model === "default" && DEFAULT_ARM_ALARMS),
      ...options,
      model,
      source: "simulated",
      allowMotion: true,
      demoMotion: true,
      dashboard: true,
    });
  });
}
