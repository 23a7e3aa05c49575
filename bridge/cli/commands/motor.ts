import type { Command } from "commander";

export function declareMotorCommands(_program: Command): void {}
