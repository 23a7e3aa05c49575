// The validation gate of a tracking filter: it judges a sample's angle by where the track was heading.
import { unwrap } from "../numerics/unwrap.ts";
import { type Sample, SLOPE_BASE, slope, type Track } from "./track.ts";

/** rad. No sample this close to the track is doubted: four counts of a 12-bit encoder. */
const NOISE_FLOOR = 0.006;
const NOISE_DEVIATIONS = 6;
/** samples over which the noise is learnt */
const NOISE_MEMORY = 64;
/** rad/s². Harder motion is believed too, but only once further samples bear it out. */
const USUAL_ACCELERATION = 200;
/** rad/s²: harder than any pivot */
const TOP_ACCELERATION = 500;
/** rad/s: faster than any pivot */
const TOP_SPEED = 30;
/** rad. A lasting step smaller than this may be one count of a coarse encoder. */
const SMALLEST_JUMP = 0.03;
/** s. A step that a timestamp this far out explains is no jump. */
const TIMING_SLACK = 0.05;
/** rad/s. Nor is one that a knock explains, which changes the speed by this much. */
const KNOCK = 5;
/** s. A slope is not trusted over a shorter base, nor followed for longer. */
const SHORTEST_BASE = 0.0015;
const LONGEST_PREDICTION = 0.1;
/** periods, after which a strict gate widens no further */
const WIDENING = 2;

export class Gate {
  private readonly track: Track;
  /** rad, at which the angle may wrap */
  private readonly turn: number;
  /** Whether neither a gap nor noise lets in a step that no pivot could make. */
  private readonly strict: boolean;
  /** rad², of the samples about their predictions; it starts high and learns */
  private variance = NOISE_FLOOR ** 2;

  constructor(track: Track, turn: number, strict: boolean) {
    this.track = track;
    this.turn = turn;
    this.strict = strict;
  }

  /** The sample, moved by whole turns to lie nearest its prediction. */
  unwrap(sample: Sample): Sample {
    return { t: sample.t, angle: unwrap(sample.angle, this.predict(sample.t), this.turn) };
  }

  /** rad, how far the sample lies from its prediction, whole turns aside */
  residual(sample: Sample): number {
    return this.distance(sample, this.predict(sample.t));
  }

  /** Whether noise and usual motion explain the sample. */
  admits(sample: Sample): boolean {
    if (!this.strict) return this.residual(sample) <= this.allowance(sample.t);
    const { newest, period } = this.track;
    const allowance = this.allowance(Math.min(sample.t, newest.t + WIDENING * period), period + SLOPE_BASE);
    return this.residual(sample) <= allowance && this.couldFollow(newest, sample);
  }

  /** Whether no motion explains it. */
  isJump(sample: Sample): boolean {
    if (this.strict && !this.couldFollow(this.track.newest, sample)) return true;
    const slack = TIMING_SLACK * Math.abs(this.velocity) + KNOCK * (sample.t - this.track.newest.t);
    return this.residual(sample) > this.allowance(sample.t) + SMALLEST_JUMP + slack;
  }

  /** rad, how far `sample` lies from `other` carried on at the track's speed */
  residualFrom(other: Sample, sample: Sample): number {
    return this.distance(sample, other.angle + this.velocity * Math.min(sample.t - other.t, LONGEST_PREDICTION));
  }

  /** Whether one pivot could have given both samples. */
  couldFollow(other: Sample, sample: Sample): boolean {
    const reach = SMALLEST_JUMP + TOP_SPEED * Math.abs(sample.t - other.t);
    return this.distance(sample, other.angle) <= reach + (this.strict ? 0 : this.noise);
  }

  /** Whether one pivot could have given all three, which are in order of time. */
  couldPassThrough(before: Sample, sample: Sample, after: Sample): boolean {
    const chord = slope(before, { t: after.t, angle: unwrap(after.angle, before.angle, this.turn) });
    const sag = (TOP_ACCELERATION / 2) * (sample.t - before.t) * (after.t - sample.t);
    return this.distance(sample, before.angle + chord * (sample.t - before.t)) <= SMALLEST_JUMP + sag;
  }

  /** Whether a sample fits between its neighbours on the track. */
  admitsBetween(before: Sample, after: Sample, sample: Sample): boolean {
    const sag = (USUAL_ACCELERATION / 2) * (sample.t - before.t) * (after.t - sample.t);
    return this.distance(sample, before.angle + slope(before, after) * (sample.t - before.t)) <= this.noise + sag;
  }

  /** Learns the noise from a sample that is about to join the track. */
  learn(sample: Sample): void {
    this.variance += (Math.min(this.residual(sample), this.noise) ** 2 - this.variance) / NOISE_MEMORY;
  }

  private get noise(): number {
    return Math.max(NOISE_FLOOR, NOISE_DEVIATIONS * Math.sqrt(this.variance));
  }

  private get velocity(): number {
    const { slopeStart, newest } = this.track;
    return newest.t - slopeStart.t < SHORTEST_BASE ? 0 : slope(slopeStart, newest);
  }

  private predict(t: number): number {
    const { newest } = this.track;
    return newest.angle + this.velocity * Math.min(t - newest.t, LONGEST_PREDICTION);
  }

  /** rad. It grows with the time over which the slope was taken, up to `longestBase` (s). */
  private allowance(t: number, longestBase = Infinity): number {
    const { slopeStart, newest } = this.track;
    return (
      this.noise + (USUAL_ACCELERATION / 2) * (t - newest.t) * (t - Math.max(slopeStart.t, newest.t - longestBase))
    );
  }

  private distance(sample: Sample, angle: number): number {
    return Math.abs(unwrap(sample.angle, angle, this.turn) - angle);
  }
}
