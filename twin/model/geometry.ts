// The keys of the built-in shape that must agree with each other.
import type { CheckedDescription } from "./schema.ts";

type Geometry = NonNullable<CheckedDescription["geometry"]>;

/** Of the arm's size. The automatic mesh is graded down to its thinnest part, which below this takes minutes. */
const THINNEST_PART = 1e-6;

const BAR_KEYS = ["height", "width", "slotLength", "slotHeight"] as const;
const ROUND_KEYS = ["tipDiameter", "taper", "bore", "boreLength", "boreOffset"] as const;

export function isSolidGeometry(geometry: Pick<Geometry, "width" | "diameter"> | undefined): boolean {
  return geometry?.width !== undefined || geometry?.diameter !== undefined;
}

export function* geometryConflicts({ geometry }: CheckedDescription): Generator<string> {
  if (!geometry) return;
  const isRound = geometry.diameter !== undefined;
  for (const key of isRound ? BAR_KEYS : ROUND_KEYS) {
    if (geometry[key] === undefined) continue;
    yield `geometry.${key} is given, but it is for ${isRound ? "a bar, and this arm has a diameter" : "a round arm, which needs a diameter"}.`;
  }
  if (geometry.axis && !isSolidGeometry(geometry))
    yield "geometry.axis is given, but it is for a solid, which has a width or a diameter.";
  if (isRound) yield* roundConflicts(geometry);
  else if (geometry.height === undefined)
    yield "geometry.height is missing; it must be a number above 0, in m. Or give a diameter.";
  else yield* slotConflicts({ ...geometry, height: geometry.height });
}

function* roundConflicts({
  length,
  diameter = 0,
  tipDiameter,
  taper = [],
  bore,
  boreLength,
  boreOffset,
}: Geometry): Generator<string> {
  if (taper.some(([x], k) => x >= length || x <= (taper[k - 1]?.[0] ?? 0))) {
    yield `geometry.taper is ${JSON.stringify(taper)}; its places must rise, and lie below the length, ${length}.`;
  }
  if (bore === undefined) {
    if (boreLength !== undefined || boreOffset !== undefined)
      yield "geometry.bore is missing; boreLength and boreOffset need it.";
    return;
  }
  if (boreLength !== undefined && boreLength > length)
    yield `geometry.boreLength is ${boreLength}; it must be at most the length, ${length}.`;
  const narrowest = Math.min(diameter, tipDiameter ?? diameter, ...taper.map(([, across]) => across));
  if (bore + 2 * Math.abs(boreOffset ?? 0) >= 0.999 * narrowest) {
    yield `geometry.bore is ${bore}; with its offset, it must leave a wall where the arm is narrowest, ${narrowest} across.`;
  }
}

function* slotConflicts(geometry: Geometry & { height: number }): Generator<string> {
  const { length, height, slotLength = 0, slotHeight = 0 } = geometry;
  if (slotLength >= length) yield `geometry.slotLength is ${slotLength}; it must be below the length, ${length}.`;
  if (slotHeight >= height) yield `geometry.slotHeight is ${slotHeight}; it must be below the height, ${height}.`;
  const thinnest = THINNEST_PART * Math.max(length, height);
  for (const [key, size, whole] of [
    ["slotLength", slotLength, length],
    ["slotHeight", slotHeight, height],
  ] as const) {
    const part = Math.min(size, whole - size);
    if (part > 0 && part < thinnest) {
      yield `geometry.${key} is ${size}; the slot and the material beside it must each be a millionth of the arm or more.`;
    }
  }
  if (slotLength > 0 === slotHeight > 0) return;
  const [given, lacking] =
    slotLength > 0 ? (["slotLength", "slotHeight"] as const) : (["slotHeight", "slotLength"] as const);
  yield `geometry.${lacking} is ${geometry[lacking] ?? "missing"}; with a ${given} it must be a number above 0, in m.`;
}
