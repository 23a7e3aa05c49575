import { nextCorner } from "./sides.ts";

/** The boundary of anticlockwise triangles, as closed loops of vertices: each ends where it starts. */
export function outlineOf(triangles: Int32Array): number[][] {
  const sides = Array.from(triangles, (from, corner) => [from, triangles[nextCorner(corner)]]);
  const all = new Set(sides.map(String));
  const onward = new Map<number, number[]>();
  for (const [from, to] of sides) {
    if (!all.has(String([to, from]))) onward.set(from, [...(onward.get(from) ?? []), to]);
  }
  const loops = [...onward.keys()].map((start) => {
    const loop: number[] = [];
    for (let at: number | undefined = start; at !== undefined; at = onward.get(at)?.pop()) loop.push(at);
    return loop;
  });
  return loops.filter((loop) => loop.length > 1);
}
