import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "./files.ts";

/** Saves a file, in a new folder unless one is given, and gives its path. */
export function scratchFile(name: string, content: string | Uint8Array, folder = scratchFolder()) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}
