import type { Command } from "commander";
import { sensorOption } from "../options/motor.ts";
import { addTwinOptions, flagsOf } from "../options/twin.ts";
import { MODEL_HELP } from "../options/values.ts";
import { type RunOptions, runTwins } from "../terminal/run-twins.ts";

/** For the built-in arms. The solids do without the look-ahead and the observer, which would triple their work. */
const SETTINGS = new Map<string, Partial<RunOptions>>([
  // N·m and m/s: a move of 45° in a quarter of a second passes both.
  ["default", { alarmTorque: 1000, alarmTipSpeed: 3.5 }],
  ["tendon-arm", { lookAhead: 0, sensor: [] }],
  ["air-finger", { lookAhead: 0, sensor: [], fixedAngle: 0 }],
]);

export function declare(command: Command): void {
  command.argument("[model]", MODEL_HELP, "default").addOption(sensorOption("tip"));
  addTwinOptions(command).action(async (model: string, options: RunOptions) => {
    const modelDefaults = SETTINGS.get(model);
    // A rigid twin cannot be corrected.
    const sensor = options.engine === "rigid" ? undefined : (modelDefaults?.sensor ?? (["tip"] as const));
    // The set-up page may choose a real motor, which must not inherit the simulated one's leave to move.
    await runTwins(
      { sensor, ...options, model, flags: flagsOf(command), demoMotion: true, dashboard: true },
      { allowSimulatedMotion: true, modelDefaults },
    );
  });
}
