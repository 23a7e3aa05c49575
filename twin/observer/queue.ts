import type { State } from "../engine/state.ts";
import { CHANNELS, type Measurement, type MeasurementCounts, Reading } from "./measurement.ts";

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
  /** [channels] of the measurement in hand */
  private readonly values = new Float64Array(CHANNELS.length);
  private readonly reading = new Reading();
  private readonly counts: MeasurementCounts;
  private readonly mostInStep: number;

  constructor(timeStep: number, counts: MeasurementCounts) {
    this.counts = counts;
    this.mostInStep = Math.ceil(HIGHEST_RATE * timeStep);
  }

  push({ t, tip_ux, tip_uy, tip_vx, tip_vy, torque }: Measurement): void {
    const { entries, values } = this;
    values[0] = tip_ux ?? NaN;
    values[1] = tip_uy ?? NaN;
    values[2] = tip_vx ?? NaN;
    values[3] = tip_vy ?? NaN;
    values[4] = torque ?? NaN;
    for (let channel = 0; channel < values.length; channel++) {
      if (Number.isNaN(values[channel])) continue;
      if (this.end === entries.length) {
        this.counts.untimely++;
        continue;
      }
      entries[this.end++] = t;
      entries[this.end++] = channel;
      entries[this.end++] = values[channel];
    }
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
}
