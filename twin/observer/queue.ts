import type { State } from "../engine/state.ts";
import { type Measurement, type MeasurementCounts, Reading } from "./measurement.ts";

/** s, by which a measurement may lie ahead of the twin, or behind it */
const EARLIEST = 2;
export const LATEST = 0.5;
const CAPACITY = 4096;
/** values a second. A flood waits its turn, so that it cannot hold up a step. */
const HIGHEST_RATE = 20_000;
/** s. Timestamps since 1970 are rounded to a quarter of this. */
export const TIME_ROUNDING = 1e-6;

/** Holds measured values until the twin has reached their time. */
export class ReadingQueue {
  /** [CAPACITY × 3] t, channel and value, in order of arrival */
  private readonly entries = new Float64Array(3 * CAPACITY);
  private end = 0;
  private readonly reading = new Reading();
  private readonly counts: MeasurementCounts;
  private readonly mostInStep: number;

  constructor(timeStep: number, counts: MeasurementCounts) {
    this.counts = counts;
    this.mostInStep = Math.ceil(HIGHEST_RATE * timeStep);
  }

  push({ t, tip_ux, tip_uy, tip_vx, tip_vy, torque }: Measurement): void {
    if (tip_ux !== undefined) this.add(t, 0, tip_ux);
    if (tip_uy !== undefined) this.add(t, 1, tip_uy);
    if (tip_vx !== undefined) this.add(t, 2, tip_vx);
    if (tip_vy !== undefined) this.add(t, 3, tip_vy);
    if (torque !== undefined) this.add(t, 4, torque);
  }

  /** Hands over the values that are due at `now.t`, and drops those that never will be. */
  release(now: Readonly<State>, take: (reading: Reading) => void): void {
    const { entries, reading, end } = this;
    let taken = 0;
    this.end = 0;
    for (let at = 0; at < end; at += 3) {
      const age = now.t - entries[at];
      if (!(age >= -EARLIEST && age <= LATEST)) {
        this.counts.untimely++;
      } else if (age >= -TIME_ROUNDING && taken++ < this.mostInStep) {
        reading.t = entries[at];
        reading.channel = entries[at + 1] | 0;
        reading.value = entries[at + 2];
        take(reading);
      } else {
        for (let i = 0; i < 3; i++) entries[this.end++] = entries[at + i];
      }
    }
  }

  private add(t: number, channel: number, value: number): void {
    if (this.end === this.entries.length) {
      this.counts.untimely++;
      return;
    }
    this.entries[this.end++] = t;
    this.entries[this.end++] = channel;
    this.entries[this.end++] = value;
  }
}
