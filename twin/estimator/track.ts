// The recent samples that are believed, and the curve through them. Times count from the track's first sample.
import { cubicHermite } from "../numerics/hermite.ts";

export interface Sample {
  /** s */
  readonly t: number;
  /** rad */
  readonly angle: number;
}

/** s. Across a shorter interval a straight line errs by less than an encoder's count. */
export const LONGEST_CHORD = 0.0055;
/** s. Across a longer interval the slopes at its ends say nothing of its middle. */
export const LONGEST_CUBIC = 0.25;
/** s. A slope is taken over about this time, so that noise does not swamp it. */
export const SLOPE_BASE = 0.008;
const PERIOD_WINDOW = 31;

export class Track {
  /** in order of time, unwrapped, never empty */
  readonly samples: Sample[];
  /** s, the median of the latest intervals; 0 until there is one */
  period = 0;
  private intervals: number[] = [];
  private periodIsSettled = false;

  constructor(angle: number) {
    this.samples = [{ t: 0, angle }];
  }

  get newest(): Sample {
    return this.samples[this.samples.length - 1];
  }

  /** The sample from which to take the slope at the newest. */
  get slopeStart(): Sample {
    return this.samples[this.indexAt(this.newest.t - SLOPE_BASE)];
  }

  /** s. Up to here, newer samples will not change the curve. */
  get settled(): number {
    const { samples, newest } = this;
    let settled = newest.t;
    for (let i = samples.length - 1; i > 0 && newest.t - samples[i].t < SLOPE_BASE; i--) {
      const length = samples[i].t - samples[i - 1].t;
      if (length > LONGEST_CHORD && newest.t - samples[i].t < reach(length)) settled = samples[i - 1].t;
    }
    return settled;
  }

  append(sample: Sample): void {
    this.notePeriod(sample.t - this.newest.t);
    this.samples.push(sample);
  }

  insert(sample: Sample): void {
    this.samples.splice(this.indexAt(sample.t) + 1, 0, sample);
  }

  /** Drops what the curve after `t` does not need. */
  forgetBefore(t: number): void {
    const unused = this.indexAt(t) - 1;
    if (unused > this.samples.length / 2) this.samples.splice(0, unused);
  }

  /** The last sample at or before `t`, or else the first. */
  indexAt(t: number): number {
    let index = this.samples.length - 1;
    while (index > 0 && this.samples[index].t > t) index--;
    return index;
  }

  /** rad: a chord between close samples, a cubic between distant ones, and the newest angle past the end. */
  angleAt(t: number): number {
    const index = this.indexAt(t);
    const from = this.samples[index];
    if (index === this.samples.length - 1 || t <= from.t) return from.angle;
    const to = this.samples[index + 1];
    const length = to.t - from.t;
    if (length <= LONGEST_CHORD) return from.angle + slope(from, to) * (t - from.t);
    return bridge(this.supportBefore(index, reach(length)), from, to, this.supportAfter(index + 1, reach(length)), t);
  }

  private supportBefore(index: number, distance: number): Sample {
    const t = this.samples[index].t - distance;
    const found = this.samples[this.indexAt(t)];
    // Before its first sample the pivot was at rest.
    return found.t <= t ? found : { t, angle: found.angle };
  }

  private supportAfter(index: number, distance: number): Sample {
    const t = this.samples[index].t + distance;
    let found = index;
    while (found < this.samples.length - 1 && this.samples[found].t < t) found++;
    return found > index ? this.samples[found] : { t, angle: this.samples[index].angle };
  }

  private notePeriod(interval: number): void {
    const full = this.intervals.push(interval) === PERIOD_WINDOW;
    if (this.periodIsSettled && !full) return;
    this.period = this.intervals.sort((a, b) => a - b)[(this.intervals.length - 1) >> 1];
    if (!full) return;
    this.periodIsSettled = true;
    this.intervals = [];
  }
}

export function slope(from: Sample, to: Sample): number {
  return (to.angle - from.angle) / (to.t - from.t);
}

/** s, how far outside an interval its cubic's two other samples must lie */
function reach(length: number): number {
  return Math.min(length / 2, SLOPE_BASE);
}

/**
 * The cubic through four samples, between the middle two, in Hermite's form. In a long gap each end's slope dies
 * away within LONGEST_CUBIC, so that the curve stays smooth and does not swing wide.
 */
function bridge(a: Sample, b: Sample, c: Sample, d: Sample, t: number): number {
  const length = c.t - b.t;
  // Newton's divided differences
  const bc = slope(b, c);
  const abc = (bc - slope(a, b)) / (c.t - a.t);
  const bcd = (slope(c, d) - bc) / (d.t - b.t);
  const abcd = (bcd - abc) / (d.t - a.t);
  const slopeAtB = bc - length * (abc + abcd * (b.t - a.t));
  const slopeAtC = bc + length * (abc + abcd * (c.t - a.t));

  return cubicHermite(t, b.t, c.t, b.angle, c.angle, slopeAtB, slopeAtC, Math.min(length, LONGEST_CUBIC));
}
