import type { Command } from "commander";

export function declareCalibrationCommands(_program: Command): void {}
