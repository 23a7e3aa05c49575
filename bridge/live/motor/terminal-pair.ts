import { spawn } from "node:child_process";
import { existsSync, lstatSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../../twin/errors.ts";

/** Two pseudo-terminals, joined as by a null-modem cable. */
export interface TerminalPair {
  readonly hostPath: string;
  readonly devicePath: string;
  /** Pulls the cable: both ends go. */
  close(): Promise<void>;
}

/** Starts socat. The host's end is `hostPath`, which must not exist, or else a temporary one. */
export async function createTerminalPair(hostPath?: string): Promise<TerminalPair> {
  if (hostPath !== undefined) checkFree(hostPath);
  const folder = mkdtempSync(join(tmpdir(), "softarm-"));
  const ends = { hostPath: resolve(hostPath ?? join(folder, "port")), devicePath: join(folder, "device") };
  // socat gives commas, colons and brackets in a path meanings of its own.
  const address = (path: string): string => `pty,raw,echo=0,link=${path.replace(/[^\w/.\-\P{ASCII}]/gu, "\\$&")}`;
  const socat = spawn("socat", Object.values(ends).map(address), { stdio: ["ignore", "ignore", "pipe"] });
  let complaint = "";
  let running = true;
  socat.stderr.on("data", (text) => (complaint += text));
  const ended = new Promise<void>((done) => {
    socat.on("error", () => (complaint = "It is not installed: try `apt install socat` or `brew install socat`."));
    socat.on("close", () => {
      running = false;
      rmSync(folder, { recursive: true, force: true });
      done();
    });
  });
  while (running && !Object.values(ends).every(existsSync)) await sleep(5);
  if (!running) throw new InputError(`socat could not make a pair of pseudo-terminals. ${complaint.trim()}`);
  return {
    ...ends,
    close(): Promise<void> {
      socat.kill();
      return ended;
    },
  };
}

/** socat would replace whatever is there. */
function checkFree(path: string): void {
  if (lstatSync(path, { throwIfNoEntry: false })) throw new InputError(`${path} exists already. Choose another name.`);
  if (!existsSync(dirname(path))) throw new InputError(`Cannot make ${path}: there is no folder ${dirname(path)}.`);
}
