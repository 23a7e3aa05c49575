// The outlier filter that every sample passes, whatever its source.
import { TURN, unwrap } from "../numerics/unwrap.ts";
import type { SampleCounts } from "./counts.ts";
import { Gate } from "./gate.ts";
import { LONGEST_CUBIC, type Sample, Track } from "./track.ts";

/** s and rad. Past these a double cannot hold a time step or an encoder's count. */
const LARGEST_TIME = 1e11;
const LARGEST_ANGLE = 1e9;
/** s. Samples closer than this are one sample. */
const SAME_TIME = 1e-5;
/** s. A sample older than this may be the first of a restarted clock. */
export const LATE_WINDOW = 0.2;
/** s. A longer silence is skipped, not stepped through. */
const LONGEST_GAP = 10;
/** periods. A sample further ahead of the track may have a wild timestamp. */
const LEAP = 2.5;
/** s, stands in for the period until there is one */
const SLOWEST_PERIOD = 0.02;
/** This many surprising samples in a row, that agree with each other, are believed. */
const CONFIRMATIONS = 4;
/** s. An earlier clock must also last this long, for a batch that is merely late looks the same. */
const RESTART_SPAN = 0.1;

/** Is told of each sample that extends the track, as it came. One that `starts` a new track follows a jump, or is the first. */
export type OnAccepted<Kind> = (sample: Kind, starts: boolean) => void;

export interface FilterOptions {
  /** rad, at which the angle may wrap; a turn by default */
  readonly turn?: number;
  /**
   * For a link that keeps its samples in order but may damage them, such as a serial line. No sample is taken as late,
   * and whatever no pivot could do is an outlier or a jump, even just after a gap.
   */
  readonly strict?: boolean;
}

/** Decides which samples join the track. One that is a surprise is held back, until the next few confirm it or not. */
export class OutlierFilter<Kind extends Sample = Sample> {
  /** The samples since the last jump. Its angle is NaN before the first. */
  track = new Track(NaN);
  /** s, the sensor time of the track's time 0, on the sensor's present clock */
  origin = NaN;
  /** s of the track, where that clock began */
  clockStart = 0;
  /** s of the track, the earliest point of the curve that an insertion has changed; the reader resets it */
  changedFrom = Infinity;
  private readonly counts: SampleCounts;
  private readonly onAccepted: OnAccepted<Kind>;
  private readonly turn: number;
  private readonly strict: boolean;
  private gate: Gate;
  /** as they came, in order of sensor time */
  private suspects: Kind[] = [];

  constructor(counts: SampleCounts, onAccepted: OnAccepted<Kind>, { turn = TURN, strict = false }: FilterOptions = {}) {
    this.counts = counts;
    this.onAccepted = onAccepted;
    this.turn = turn;
    this.strict = strict;
    this.gate = new Gate(this.track, turn, strict);
  }

  /**
   * Takes a sample in sensor time. One that is out of order is used if it is later than `passed`, in track time. A
   * caller with a clock gives the `silence` (s) before it, which confirms a timestamp that leaps by as much.
   */
  push(sample: Kind, passed: number, silence = 0): void {
    const ahead = this.ahead(sample);
    this.counts.samples++;
    if (!(Math.abs(sample.t) < LARGEST_TIME && Math.abs(sample.angle) < LARGEST_ANGLE)) {
      this.counts.outliers++;
    } else if (Number.isNaN(this.origin)) {
      this.startTrack([sample]);
    } else if (this.isOnTrack(sample, silence)) {
      this.dismissSuspects();
      this.accept(sample);
    } else if (this.joinsSuspects(sample)) {
      this.addSuspect(sample);
    } else if (ahead <= SAME_TIME && ahead > -(this.strict ? SAME_TIME : LATE_WINDOW)) {
      this.insertOld(this.onTrackClock(sample), passed);
    } else {
      this.dismissSuspects();
      this.suspects.push(sample);
    }
  }

  private get period(): number {
    return this.track.period || SLOWEST_PERIOD;
  }

  private onTrackClock(sample: Sample): Sample {
    return { t: sample.t - this.origin, angle: sample.angle };
  }

  /** s, by which the sample is newer than the track */
  private ahead(sample: Sample): number {
    return sample.t - this.origin - this.track.newest.t;
  }

  private isOnTrack(sample: Sample, silence: number): boolean {
    const ahead = this.ahead(sample);
    const local = this.onTrackClock(sample);
    if (ahead <= SAME_TIME || ahead > LEAP * this.period + silence || !this.gate.admits(local)) return false;
    // The gate widens with time, and so would let in the second sample after a small jump.
    const suspect = this.suspects.at(-1);
    if (!suspect || this.ahead(suspect) < 0 || suspect.t > sample.t) return true;
    return this.gate.residual(local) <= this.gate.residualFrom(suspect, sample);
  }

  private joinsSuspects(sample: Sample): boolean {
    const last = this.suspects.at(-1);
    if (!last || this.ahead(last) > SAME_TIME !== this.ahead(sample) > SAME_TIME) return false;
    if (sample.t >= last.t + LONGEST_GAP || !this.gate.couldFollow(last, sample)) return false;
    if (!this.strict) return sample.t > this.suspects[0].t - LEAP * this.period;
    const before = this.suspects.at(-2);
    return sample.t > last.t - SAME_TIME && (!before || this.gate.couldPassThrough(before, last, sample));
  }

  private addSuspect(sample: Kind): void {
    const { suspects } = this;
    const index = suspects.findLastIndex((other) => other.t < sample.t + SAME_TIME);
    if (index >= 0 && suspects[index].t > sample.t - SAME_TIME) {
      this.counts.repeated++;
      return;
    }
    if (index < suspects.length - 1) this.counts.reordered++;
    suspects.splice(index + 1, 0, sample);
    const lasted = this.strict || this.ahead(suspects[0]) > 0 || sample.t - suspects[0].t >= RESTART_SPAN;
    if (suspects.length >= CONFIRMATIONS && lasted) this.believeSuspects();
  }

  private dismissSuspects(): void {
    for (const suspect of this.suspects) this.counts[this.ahead(suspect) < 0 ? "late" : "outliers"]++;
    this.suspects.length = 0;
  }

  private believeSuspects(): void {
    const believed = this.suspects;
    this.suspects = [];
    const ahead = this.ahead(believed[0]);
    const newClock = ahead < 0 || ahead > LONGEST_GAP;
    const jumped = !newClock && this.gate.isJump(this.onTrackClock(believed[0]));

    if (this.track.newest.t === 0 && (newClock || jumped)) {
      // Nothing ever bore out the track's one sample.
      this.counts.outliers++;
      this.startTrack(believed);
      return;
    }
    if (ahead < 0) this.counts.clock_restarts++;
    if (ahead > LONGEST_GAP) this.counts.gaps++;
    if (jumped || (newClock && !this.adoptClock(believed[0]))) {
      this.counts.jumps++;
      this.startTrack(believed);
      return;
    }
    for (const sample of believed) this.accept(sample);
  }

  /** Makes `first` the sample after the newest, if its angle fits there. */
  private adoptClock(first: Sample): boolean {
    const t = this.track.newest.t + this.period;
    if (!this.gate.admits({ t, angle: first.angle })) return false;
    this.origin = first.t - t;
    this.clockStart = t;
    return true;
  }

  private startTrack([first, ...others]: readonly Kind[]): void {
    this.track = new Track(first.angle);
    this.gate = new Gate(this.track, this.turn, this.strict);
    this.origin = first.t;
    this.clockStart = 0;
    this.changedFrom = Infinity;
    this.onAccepted(first, true);
    for (const sample of others) this.accept(sample);
  }

  private accept(sample: Kind): void {
    const local = this.gate.unwrap(this.onTrackClock(sample));
    if (local.t - this.track.newest.t > Math.max(LONGEST_CUBIC, LEAP * this.period)) this.counts.gaps++;
    this.gate.learn(local);
    this.track.append(local);
    this.onAccepted(sample, false);
  }

  private insertOld(sample: Sample, passed: number): void {
    const index = this.track.indexAt(sample.t + SAME_TIME);
    const [before, after] = this.track.samples.slice(index, index + 2);
    if (Math.abs(sample.t - before.t) <= SAME_TIME) this.counts.repeated++;
    else if (sample.t <= passed || !after) this.counts.late++;
    else if (!this.gate.admitsBetween(before, after, sample)) this.counts.outliers++;
    else {
      this.counts.reordered++;
      this.track.insert({ t: sample.t, angle: unwrap(sample.angle, before.angle, this.turn) });
      this.changedFrom = Math.min(this.changedFrom, before.t);
    }
  }
}
