import { setTimeout as sleep } from "node:timers/promises";

/** Waits for a condition, however slow the machine, and gives its value. The limit only ends a hang. */
export async function until<T>(
  condition: () => T | Promise<T>,
  what = String(condition),
  limitSeconds = Number(process.env.WAIT_SECONDS ?? 90),
) {
  for (const end = Date.now() + 1000 * limitSeconds; Date.now() < end; await sleep(5)) {
    const value = await condition();
    if (value) return value as Exclude<T, undefined | null | false>;
  }
  throw new Error(`Gave up waiting for: ${what}`);
}
