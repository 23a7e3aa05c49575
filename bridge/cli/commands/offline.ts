import type { Command } from "commander";

export function declareOfflineCommands(_program: Command): void {}
