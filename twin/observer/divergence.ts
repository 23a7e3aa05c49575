import { TIMEOUT } from "./correction-force.ts";
import type { Scales } from "./scales.ts";

/** rad of phase over which the readings are judged: five swings */
const MEMORY = 10 * Math.PI;
/** A hard knock has a filter reject fewer than this share of them. */
const MOST_REJECTED = 0.35;
/** Fewer readings than this prove nothing. */
const LEAST_READINGS = 30;

/** Tells when the filter has lost the arm, and should start again. Its own correction may be what keeps it lost. */
export class DivergenceWatch {
  /** Recent readings that could be true, and those of them that were rejected. Both fade. */
  private readonly tally = { all: 0, rejected: 0 };
  /** s since a reading was used, or NaN if none has been */
  private unused = NaN;
  /** rad of phase since the first was */
  private age = 0;
  private readonly scales: Scales;

  constructor(scales: Scales) {
    this.scales = scales;
  }

  start(): void {
    this.tally.all = this.tally.rejected = this.age = 0;
    this.unused = NaN;
  }

  count(isRejected: boolean): void {
    this.tally.all++;
    if (isRejected) this.tally.rejected++;
    else this.unused = 0;
  }

  /** Call it after each step. `hasFault` says that a sensor reads what cannot be. */
  hasDiverged(hasFault: boolean): boolean {
    const { tally } = this;
    const { phase, timeStep } = this.scales;
    tally.all *= 1 - phase / MEMORY;
    tally.rejected *= 1 - phase / MEMORY;
    this.unused += timeStep;
    if (this.unused >= 0) this.age += phase;
    // The reference model may be what is out of range. A faulty sensor has nothing used after the new start.
    if (hasFault && this.unused > TIMEOUT) return true;
    return this.age > MEMORY && tally.all > LEAST_READINGS && tally.rejected > MOST_REJECTED * tally.all;
  }
}
