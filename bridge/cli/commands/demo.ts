import type { Command } from "commander";

export function declareDemoCommand(_program: Command): void {}
