import type { LogOptions } from "../../cli/file-options.ts";
import { unitSize } from "./units.ts";

const LONGEST_HEADING = 100;

const ALIASES = new Map([
  ["t", ["time", "timestamp"]],
  ["angle", ["phi", "theta", "φ", "θ"]],
]);

/** Only the letters and digits, in lower case. */
export function bare(text: string): string {
  return text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}

/** If a heading is that of `name`, the unit that it states, or "": `Time (ms)`, `angle_deg`, `angle in rad`. */
export function matchHeading(name: string, heading: string, { column }: LogOptions): string | undefined {
  if (heading.length > LONGEST_HEADING) return undefined;
  const titles = (column?.[name] ? [column[name]] : [name, ...(ALIASES.get(name) ?? [])]).map(bare);
  const [, title, bracketed] = /^(.*?)[([](.*)[)\]]$/s.exec(heading) ?? [];
  const whole = titles.includes(bare(heading));
  if (title !== undefined && (whole || titles.includes(bare(title)))) return bracketed.trim();
  // A unit may follow with no bracket. In a heading that an option names in full, it must stand apart.
  for (let cut = 1; cut < heading.length; cut++) {
    const unit = heading.slice(cut).replace(/^[\s_,/]*(in\s)?/i, "");
    const parted = /^[\s_,/°˚]/.test(heading.slice(cut));
    if ((whole ? parted : titles.includes(bare(heading.slice(0, cut)))) && unitSize(name, unit)) return unit;
  }
  return whole ? "" : undefined;
}
