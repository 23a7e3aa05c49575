// Says which arms the open pages show, so that only those are followed, and none when no page is open.
import { type Context, type FlowMessage, keptMap } from "./context.ts";

/** A page says every few seconds what it watches. */
const FORGET_AFTER_MS = 15_000;

export function handle({ arm, _client }: FlowMessage, context: Context): { arm: string[] } {
  const pages = keptMap<{ arm: string; at: number }>(context, "pages");
  if (arm) pages.set(_client?.socketId ?? arm, { arm, at: Date.now() });
  for (const [page, { at }] of pages) if (Date.now() - at > FORGET_AFTER_MS) pages.delete(page);
  return { arm: [...new Set([...pages.values()].map((page) => page.arm))] };
}
