import type { Command } from "commander";

export function declarePlanningCommands(_program: Command): void {}
