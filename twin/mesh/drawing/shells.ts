// Turns the closed surfaces of one body so that all their facets face out of the material.
import { InputError } from "../../errors.ts";
import { cross } from "../../numerics/vectors.ts";
import type { Point } from "../solid/mesh.ts";
import { boxOf, coneVolume, describeBox, dot, inMillimetres, mean, minus, norm } from "../solid/points.ts";
import { connectedSets } from "../solid/volume.ts";
import type { Facet, Triangulation } from "./triangulation.ts";

const MOST_SHELLS = 100;
/** At how many places a cavity is shown to lie in the body. */
const TEST_POINTS = 8;

export const UNITE_BODIES =
  "Unite the bodies in the CAD program, or export a STEP file, whose touching bodies are joined.";

/** The largest shell is the outside, and all others must be cavities in it. Gives the number of facets that it turned. */
export function orientShells(surface: Triangulation): number {
  const turned = new Set<Facet>();
  const turn = (facet: Facet): void => {
    facet.corners.reverse();
    if (!turned.delete(facet)) turned.add(facet);
  };
  const settled = new Set<Facet>();
  const alignNeighbours = (facet: Facet): Facet[] => {
    settled.add(facet);
    return surface.across(facet).map(({ other, agrees }) => {
      if (!agrees && settled.has(other)) {
        const place = inMillimetres(mean(surface.cornersOf(facet)));
        throw new InputError(`Its surface passes through itself, and has no inside, near ${place}. Export it again.`);
      }
      if (!agrees) turn(other);
      settled.add(other);
      return other;
    });
  };
  const shells = connectedSets(surface.facets(), alignNeighbours)
    .map((facets) => {
      const apex = surface.points[facets[0].corners[0]];
      return { facets, volume: facets.reduce((sum, facet) => sum + coneVolume(surface.cornersOf(facet), apex), 0) };
    })
    .sort((a, b) => Math.abs(b.volume) - Math.abs(a.volume));
  if (shells.length > MOST_SHELLS) {
    throw new InputError(`It has ${shells.length} separate surfaces, and the limit is ${MOST_SHELLS}. ${UNITE_BODIES}`);
  }
  shells.forEach(({ facets, volume }, k) => {
    if (volume > 0 !== (k === 0)) facets.forEach(turn);
  });

  for (const { facets } of shells.slice(1)) {
    const others = shells.filter((shell) => shell.facets !== facets).flatMap((shell) => shell.facets);
    const tested = facets.filter((_, k) => k % Math.ceil(facets.length / TEST_POINTS) === 0);
    if (tested.every((facet) => windingNumber(surface, others, mean(surface.cornersOf(facet))) > 0.9)) continue;
    const box = boxOf(facets.flatMap((facet) => surface.cornersOf(facet)));
    throw new InputError(`It has a second body, ${describeBox(box)}, that is not joined to the first. ${UNITE_BODIES}`);
  }
  return turned.size;
}

/** 1 inside a closed surface and 0 outside: the sum of its facets' solid angles, by van Oosterom and Strackee's formula. */
function windingNumber(surface: Triangulation, facets: readonly Facet[], point: Point): number {
  let sum = 0;
  for (const facet of facets) {
    const [a, b, c] = surface.cornersOf(facet).map((corner) => minus(corner, point));
    const below = norm(a) * norm(b) * norm(c) + dot(a, b) * norm(c) + dot(b, c) * norm(a) + dot(c, a) * norm(b);
    sum += Math.atan2(dot(a, cross(b, c)), below);
  }
  return sum / (2 * Math.PI);
}
