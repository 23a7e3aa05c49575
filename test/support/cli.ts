import { execFile } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "./files.ts";

/** The built command, as users run it. */
export const CLI = join(ROOT, "dist/bridge/cli/main.js");

/** Runs `softarm` to its end. */
export function softarm(args: string[], options: { cwd?: string; env?: Record<string, string> } = {}) {
  const settings = { cwd: options.cwd, env: { ...process.env, ...options.env }, maxBuffer: 2 ** 28 };
  return new Promise<{ code: number; stdout: string; stderr: string }>((resolve) => {
    execFile(process.execPath, [CLI, ...args], settings, (error, stdout, stderr) => {
      resolve({ code: error ? Number(error.code ?? NaN) : 0, stdout, stderr });
    });
  });
}
