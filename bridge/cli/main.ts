#!/usr/bin/env node
// The `softarm` command.
import { runProgram } from "./program.ts";

await runProgram(process.argv.slice(2));
