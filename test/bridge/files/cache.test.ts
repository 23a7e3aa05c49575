import { readdirSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { diskStore } from "../../../bridge/files/cache.ts";
import { scratchFolder } from "../../support/files.ts";

test("a full cache drops what was used longest ago, and keeps an old result that is still read", () => {
  const home = scratchFolder();
  vi.stubEnv("XDG_CACHE_HOME", home);
  onTestFinished(() => void vi.unstubAllEnvs());
  const [store, folder] = [diskStore(), join(home, "softarm-twin")];
  for (let k = 0; k < 64; k++) {
    store.remember(`key${k}`, () => k);
    utimesSync(join(folder, `key${k}.cached`), 1000 + k, 1000 + k);
  }
  expect(store.remember("key0", () => NaN)).toBe(0);
  store.remember("new", () => 64);
  const kept = readdirSync(folder);
  expect([kept.length, kept.includes("key0.cached"), kept.includes("key1.cached")]).toEqual([64, true, false]);
});
