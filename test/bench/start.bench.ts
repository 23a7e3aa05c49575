// How soon the command answers.
import { execFileSync } from "node:child_process";
import { CLI } from "../support/cli.ts";
import { medianSeconds, report } from "./measure.ts";

const milliseconds = (...args: string[]) => 1e3 * medianSeconds(() => execFileSync(process.execPath, args), 15);

report("Node alone", milliseconds("--eval", ""), "ms");
report("softarm --help", milliseconds(CLI, "--help"), "ms", { atMost: 150 });
report("softarm simulate default --to 45deg", milliseconds(CLI, "simulate", "default", "--to", "45deg"), "ms");
