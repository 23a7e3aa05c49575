import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { quintic } from "../../twin/planning/quintic.ts";
import { scratchFolder } from "./files.ts";

/** A file with the paper's arm on a mesh so coarse that any machine keeps up with it. */
export function smallArmFile(changes: Record<string, unknown> = {}) {
  const path = join(scratchFolder(), "small.json");
  const description = {
    geometry: { length: 0.6, height: 0.15 },
    mesh: { size: 0.075, order: 2 },
    thickness: 0.1,
    material: { density: 960, youngsModulus: 1.2e7, poissonRatio: 0.45, retardationTime: 0.00075 },
  };
  writeFileSync(path, JSON.stringify({ ...description, ...changes }));
  return path;
}

/** Samples `from` up to `to` of a 500 Hz stream, by default of the paper's move. */
export const samples = (from: number, to: number, angleAt = quintic(0, Math.PI / 4, 0.5)) =>
  Array.from({ length: to - from }, (_, i) => ({ t: (from + i) / 500, angle: angleAt((from + i) / 500) }));
