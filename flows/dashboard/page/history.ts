import type { Batch, Point, Quantity } from "../../nodes/decimation.ts";

/** The most points kept of one quantity, whatever their times. */
const MAX_POINTS = 8000;

export interface History {
  /** s, the sensor time of the newest point */
  now(): number;
  points(name: Quantity): readonly Point[];
  add(batch: Batch): void;
  clear(): void;
}

/** The last `span()` seconds of the state node's batches. It starts afresh when time runs back, as after a restart. */
export function createHistory(span: () => number): History {
  const kept = new Map<string, Point[]>();
  const points = (name: string): Point[] => kept.get(name) ?? [];
  const now = (): number => points("angle").at(-1)?.[0] ?? NaN;
  const add = (batch: Batch): void => {
    const start = batch.angle?.[0][0] ?? NaN;
    if (start < now()) kept.clear();
    for (const [name, fresh] of Object.entries(batch)) {
      const all = points(name).concat(fresh);
      kept.set(name, all.filter(([t]) => t >= start - span()).slice(-MAX_POINTS));
    }
  };
  return { now, points, add, clear: () => kept.clear() };
}
