// Runs once for all tests: they and the commands that they start keep out of the user's cache and temporary folders.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), "softarm-"));
  process.env.TMPDIR = folder;
  process.env.XDG_CACHE_HOME = join(folder, "cache");
  // The tests fill the cores by themselves.
  process.env.SOFTARM_THREADS = "1";
  // Node would parse these at each start of a command, and no test leaves this machine.
  delete process.env.NODE_EXTRA_CA_CERTS;
  return () => rmSync(folder, { recursive: true, force: true });
}
