import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** A module's path in `dist/`. Threads and processes always run those, since they have no TypeScript loader. */
export function builtModule(path: string): string {
  return join(dirname(createRequire(import.meta.url).resolve("softarm-twin/package.json")), "dist", path);
}
