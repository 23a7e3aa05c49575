import { vi } from "vitest";

/** As `until`, for assertions: repeats them until they hold, and after a hang reports the one that did not. */
export const eventually = (check: () => unknown) =>
  vi.waitFor(check, { timeout: 1000 * Number(process.env.WAIT_SECONDS ?? 90), interval: 50 });
