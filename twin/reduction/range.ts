import { massProperties } from "../analysis/inertia.ts";
import type { Body } from "../element/body.ts";
import { largest, type OrthonormalBasis } from "../numerics/vectors.ts";
import type { Basis } from "./basis.ts";
import { mostStrain } from "./scope.ts";

/** A stiff arm's shapes hold up to this sag, and its strains hold rubber's stress up to this strain. */
const STIFF_SAG = 0.4;
const STIFF_RUBBER_STRAIN = 0.3;
/** A floppy arm's hold up to this many times what the swings reached, and always up to this sag. */
const MARGIN = 1.5;
const LEAST_SAG = 0.002;

/** What a surrogate is built for. */
export interface Range {
  /** [shapes] the most of each coordinate q, in magnitude */
  readonly bend: Float64Array;
  /** [regions] the most strain in each */
  readonly strains: number[];
}

export function rangeOf(body: Body, { snapshots }: Basis, shapes: OrthonormalBasis, sagClass: number): Range {
  const unitSag = Math.sqrt(massProperties(body.model).inertia);
  const reached = snapshots.map((u) => shapes.coordinates(u));
  const mostSag = (i: number): number =>
    sagClass === 0 ? STIFF_SAG : Math.max((MARGIN * largest(reached.map((q) => q[i]))) / unitSag, LEAST_SAG);
  return {
    bend: Float64Array.from(shapes.vectors, (_, i) => unitSag * mostSag(i)),
    strains: body.regions.map(({ law }) => (sagClass === 0 && law.series ? STIFF_RUBBER_STRAIN : mostStrain(law))),
  };
}

export function isWithin(range: Range, bend: Float64Array, regionStrains: Float64Array): boolean {
  for (let i = 0; i < range.bend.length; i++) if (Math.abs(bend[i]) > range.bend[i]) return false;
  for (let r = 0; r < range.strains.length; r++) if (regionStrains[r] > range.strains[r]) return false;
  return true;
}
