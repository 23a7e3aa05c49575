import type { Command } from "commander";

export function declareLearningCommand(_program: Command): void {}
