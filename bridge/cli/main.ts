#!/usr/bin/env node
// The `softarm` command. Declarations are light; each action imports its own code, so that --help is instant.
import { createRequire } from "node:module";
import { Command } from "commander";
import { declareCalibrationCommands } from "./commands/calibration.ts";
import { declareDemoCommand } from "./commands/demo.ts";
import { declareLearningCommand } from "./commands/learning.ts";
import { declareLiveCommands } from "./commands/live.ts";
import { declareMotorCommands } from "./commands/motor.ts";
import { declareOfflineCommands } from "./commands/offline.ts";
import { declarePlanningCommands } from "./commands/planning.ts";
import { declareReplayCommand } from "./commands/replay.ts";
import { describeFailure } from "./failure.ts";

const { version, description } = createRequire(import.meta.url)("softarm-twin/package.json");
const program = new Command("softarm").description(description).version(version);

declareDemoCommand(program);
declareOfflineCommands(program);
declareReplayCommand(program);
declareLiveCommands(program);
declarePlanningCommands(program);
declareMotorCommands(program);
declareCalibrationCommands(program);
declareLearningCommand(program);

try {
  await program.parseAsync();
} catch (error) {
  console.error(`softarm: ${describeFailure(error)}`);
  process.exitCode = 1;
}
