// The command's code, run in the test's own process, which has already loaded and compiled most of it. This suits
// commands that compute and end. Pipes, signals, threads and the disk cache need the real process of `cli.ts`.
import { format } from "node:util";
import { vi } from "vitest";
import { runProgram } from "../../bridge/cli/program.ts";

/** A process has one working folder and one standard output, so the calls take turns. */
let last: Promise<unknown> = Promise.resolve();

/** Runs `softarm` to its end. */
export function softarm(args: string[], { cwd }: { cwd?: string } = {}) {
  const result = last.then(() => capture(args, cwd));
  last = result.catch(() => {});
  return result;
}

async function capture(args: string[], cwd = process.cwd()) {
  const written = { stdout: "", stderr: "" };
  const spies = (
    [
      ["stdout", "log"],
      ["stderr", "error"],
    ] as const
  ).flatMap(([stream, method]) => [
    vi.spyOn(process[stream], "write").mockImplementation((text, done) => {
      written[stream] += text;
      if (typeof done === "function") queueMicrotask(done);
      return true;
    }),
    vi.spyOn(console, method).mockImplementation((...parts) => void process[stream].write(`${format(...parts)}\n`)),
  ]);
  const [home, listeners] = [process.cwd(), process.stdout.listeners("error")];
  try {
    process.chdir(cwd);
    await runProgram(args);
    return { code: Number(process.exitCode ?? 0), ...written };
  } finally {
    process.exitCode = undefined;
    process.chdir(home);
    for (const spy of spies) spy.mockRestore();
    for (const added of process.stdout.listeners("error"))
      if (!listeners.includes(added)) process.stdout.off("error", added);
  }
}
