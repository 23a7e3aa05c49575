import { type Clock, Silence } from "../clock/clock.ts";
import type { MotorSample, Setpoint } from "../motor.ts";

/** s: the angle is stale when the motor has been silent for this long... */
export const STALE_AFTER = 0.25;
/** ...or this process has not looked for this long. */
const LONGEST_PAUSE = 1;
/** s: the measured speed is a difference over this long */
const SPEED_WINDOW = 0.02;
/** A streamed motor is supplied this far beyond its latest sample: s, or usual intervals if that is more. */
const LEAD_TIME = 0.025;
const LEAD_INTERVALS = 2.5;
/** s: samples that arrive closer together than this came in one burst */
const BURST = 0.001;

/** What a motor has lately reported, and how regularly. */
export class Feedback {
  readonly silence: Silence;
  private readonly clock: Clock;
  /** the samples of the last `SPEED_WINDOW`, oldest first */
  private recent: MotorSample[] = [];
  /** s, host time */
  private lastArrival = -Infinity;
  /** s, a running mean of the time between bursts, on which a single gap has little effect */
  private interval = LEAD_TIME / LEAD_INTERVALS;
  /** s, sensor time less host time */
  private clockOffset = NaN;

  constructor(clock: Clock) {
    this.clock = clock;
    this.silence = new Silence(clock);
  }

  /** rad; NaN before the first sample */
  get angle(): number {
    return this.recent.at(-1)?.angle ?? NaN;
  }

  get motion(): Omit<Setpoint, "torque"> {
    const [first, { t, angle }] = [this.recent[0], this.recent[this.recent.length - 1]];
    return { t, angle, velocity: t > first.t ? (angle - first.angle) / (t - first.t) : 0 };
  }

  get stale(): boolean {
    return this.silence.length > STALE_AFTER || this.clock.now() - this.lastArrival > LONGEST_PAUSE;
  }

  /** s within which the next sample comes, if the link is sound */
  get lead(): number {
    return Math.max(LEAD_TIME, LEAD_INTERVALS * this.interval);
  }

  /** Takes a sample and the present sensor time. Returns how far (s) that time has leapt against the host's clock. */
  add(sample: MotorSample, now: number): number {
    if (sample.restart) this.recent = [];
    this.recent.push(sample);
    while (this.recent.length > 2 && this.recent[1].t <= sample.t - SPEED_WINDOW) this.recent.shift();
    const arrival = this.clock.now();
    const gap = arrival - this.lastArrival;
    if (gap > BURST) this.interval += (Math.min(gap, 3 * this.interval) - this.interval) / 16;
    this.lastArrival = arrival;
    this.silence.end();
    const leap = now - arrival - this.clockOffset;
    this.clockOffset = now - arrival;
    return leap;
  }

  /** Takes `shift` (rad) off each angle. */
  shiftZero(shift: number): void {
    this.recent = this.recent.map((sample) => ({ ...sample, angle: sample.angle - shift }));
  }
}
