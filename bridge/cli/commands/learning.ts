import { type Command, Option } from "commander";

export function residualOption(): Option {
  return new Option("--residual <file>", "correct the tip and the torque with what softarm learn found");
}

export function declareLearningCommand(_program: Command): void {}
