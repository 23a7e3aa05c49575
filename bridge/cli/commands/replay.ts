import type { Command } from "commander";

export function declareReplayCommand(_program: Command): void {}
