import type { Command } from "commander";

export function declareLiveCommands(_program: Command): void {}
