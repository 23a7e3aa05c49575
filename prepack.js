// Runs before each `npm pack`, with the folders to empty. A fresh clone has no compiler yet, so this installs one.
import { execSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";

const root = new URL(".", import.meta.url);
if (!existsSync(new URL("node_modules/typescript", root))) {
  // npm hands its own flags down, and keeps standard output for its own result.
  const command = "npm ci --include=dev --ignore-scripts --no-audit --prefer-offline --dry-run=false";
  execSync(command, { cwd: root, stdio: ["ignore", process.stderr, process.stderr] });
}
for (const folder of process.argv.slice(2)) rmSync(folder, { recursive: true, force: true });
