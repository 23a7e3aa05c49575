// From an encoder's samples to one smooth angle for each time step. It has no clock: the same samples in the same
// order give the same angles.
import { SampleCounts } from "./counts.ts";
import { LATE_WINDOW, OutlierFilter } from "./outlier-filter.ts";
import { Smoother } from "./smoother.ts";
import { LONGEST_CHORD, LONGEST_CUBIC } from "./track.ts";

/** Receives the estimates, with `t` in sensor time. An `Engine` fits it: `reset`, then `step`. */
export interface AngleSink {
  /** The pivot is at rest here: at the first sample, and again after a jump or a `restart`. */
  start(t: number, angle: number): void;
  /** One time step later. `t` jumps only where the sensor's clock did. */
  step(t: number, angle: number): void;
}

/** s. Timestamps since 1970 are rounded to a quarter of this. */
const TIME_ROUNDING = 1e-6;
/** periods. A shorter interval is jitter. */
const SHORTEST_HOLE = 1.75;

/** Turns an encoder's noisy samples into one smooth angle for each time step: `new AngleEstimator(timeStep, sink)`. */
export class AngleEstimator {
  /** How many samples came, and how many were late, repeated or missing. */
  readonly counts = new SampleCounts();
  private readonly timeStep: number;
  private readonly sink: AngleSink;
  private readonly smoother: Smoother;
  private filter = this.createFilter();
  private started = false;
  /** s, the sensor time of step 0, on the clock that was running at the latest step */
  private origin = NaN;
  /** s of the track: holes before this have been counted */
  private counted = 0;

  constructor(timeStep: number, sink: AngleSink) {
    this.timeStep = timeStep;
    this.sink = sink;
    this.smoother = new Smoother(timeStep);
  }

  /** s, the usual interval between samples; 0 until it is known */
  get samplePeriod(): number {
    return this.filter.track.period;
  }

  /** s, how far a step's time is behind the newest sample, on average */
  get delay(): number {
    const period = this.samplePeriod;
    // A sample releases all the steps since the one before it, and a cubic waits for one sample more.
    const wait = Math.max(period - this.timeStep, 0) / 2 + (period > LONGEST_CHORD ? period : 0);
    return Math.round((this.smoother.delay + wait) * 1e6) / 1e6;
  }

  /** Takes a sample, and passes to the sink each step that can now be estimated. */
  push(t: number, angle: number): void {
    this.filter.push({ t, angle }, this.smoother.step * this.timeStep);
    this.release();
  }

  /** Forgets the past: the next sample is a first sample. */
  restart(): void {
    this.filter = this.createFilter();
  }

  private createFilter(): OutlierFilter {
    return new OutlierFilter(this.counts, ({ t, angle }, starts) => {
      if (!starts) return;
      this.smoother.reset(angle);
      this.origin = t;
      this.started = false;
      this.counted = 0;
    });
  }

  private release(): void {
    const { smoother, timeStep, filter } = this;
    const { track } = filter;
    const until = track.settled + TIME_ROUNDING - smoother.delay;
    if (until < 0) return;
    if (!this.started) this.sink.start(this.origin, track.samples[0].angle);
    this.started = true;

    smoother.reread(filter.changedFrom);
    filter.changedFrom = Infinity;
    while ((smoother.step + 1) * timeStep <= until) {
      const angle = smoother.advance(track);
      const t = smoother.step * timeStep;
      if (t + TIME_ROUNDING >= filter.clockStart) this.origin = filter.origin;
      this.sink.step(tidy(this.origin + t), angle);
    }
    this.countMissing();
    track.forgetBefore(smoother.step * timeStep - LATE_WINDOW);
  }

  /** Counts the holes that the output has passed, which no late sample can fill any more. */
  private countMissing(): void {
    const { track } = this.filter;
    const last = track.indexAt(this.smoother.step * this.timeStep);
    for (let i = track.indexAt(this.counted); i < last; i++) {
      const length = track.samples[i + 1].t - track.samples[i].t;
      const periods = length / track.period;
      if (periods > SHORTEST_HOLE && length <= LONGEST_CUBIC) this.counts.missing += Math.round(periods) - 1;
    }
    this.counted = track.samples[last].t;
  }
}

/** Rounds to a nanosecond where a double can, so that 3 × 0.002 is written 0.006. */
function tidy(t: number): number {
  return Math.abs(t) < 1e6 ? Math.round(t * 1e9) / 1e9 + 0 : t;
}
