// Results that are dear to make and safe to lose, in the user's cache folder.
import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import type { Store } from "../../twin/reduction/cache.ts";

const MOST_FILES = 64;
const DIGEST_BYTES = 32;
const SUFFIX = ".cached";

/** A store in `$XDG_CACHE_HOME/softarm-twin`. A damaged file or a folder that cannot be written only costs time. */
export function diskStore(): Store {
  const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "softarm-twin");
  return {
    remember<Value>(key: string, make: () => Value): Value {
      const stored = read(join(folder, key + SUFFIX));
      if (stored !== undefined) {
        touch(join(folder, key + SUFFIX));
        return stored as Value;
      }
      const value = make();
      write(folder, key + SUFFIX, value);
      return value;
    },
  };
}

function digest(bytes: Buffer): Buffer {
  return createHash("sha256").update(bytes).digest();
}

function read(path: string): unknown {
  try {
    const bytes = readFileSync(path);
    const body = bytes.subarray(DIGEST_BYTES);
    return digest(body).equals(bytes.subarray(0, DIGEST_BYTES)) ? deserialize(body) : undefined;
  } catch {
    return undefined;
  }
}

/** The files with the oldest times are pruned, and one that is in use must not be among them. */
function touch(path: string): void {
  try {
    utimesSync(path, new Date(), new Date());
  } catch {
    // Nothing is pruned from a folder that cannot be written.
  }
}

function write(folder: string, name: string, value: unknown): void {
  const body = serialize(value);
  // Renamed into place, since other processes may be reading. A draft that is left behind is pruned like any file.
  const draft = join(folder, randomUUID() + SUFFIX);
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(draft, Buffer.concat([digest(body), body]));
    renameSync(draft, join(folder, name));
    const files = readdirSync(folder).filter((file) => file.endsWith(SUFFIX));
    const dated = files.map((file) => ({ path: join(folder, file), time: statSync(join(folder, file)).mtimeMs }));
    for (const { path } of dated.sort((a, b) => b.time - a.time).slice(MOST_FILES)) rmSync(path, { force: true });
  } catch {
    // The value is in hand, and the next run can make it again.
  }
}
