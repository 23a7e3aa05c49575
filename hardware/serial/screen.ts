import type { LinkCounters } from "../motor.ts";

const TURN = 2 * Math.PI;
/** Readings in a row that it takes to believe a change. */
const QUORUM = 3;
/** s: over a longer gap the motion is unknown */
const LONGEST_GAP = 0.25;
/** rad/s at the pivot: anything faster is a jump */
const TOP_SPEED = 30;
/** rad/s² at the pivot */
const TOP_ACCELERATION = 500;
/** rad at the pivot: a coarse sensor's step, which is no jump however quick */
const COARSEST_STEP = 0.03;
/** rad at the pivot: this near its forecast, a reading needs no witness */
const CLOSE = 0.005;
/** s: a device's clock that differs by more from the host's over a gap is not believed */
const CLOCK_SLIP = 1;

/** As the device gave it. */
export interface RawSample {
  /** s */
  readonly time: number;
  /** rad at the sensor */
  readonly angle: number;
  /** s, host time */
  readonly arrival: number;
}

export interface ScreenedSample extends RawSample {
  readonly restart: boolean;
  readonly clockRestarted: boolean;
}

export interface ScreenOptions {
  /** turns of the sensor to one of the pivot */
  readonly gearRatio: number;
  /** whether the angle may wrap at a turn */
  readonly angleWraps: boolean;
  /** s, at which the device's clock wraps */
  readonly clockWrap?: number;
}

/**
 * Stands between a parser and the twin. It unwraps angle and time, and passes at once a reading that carries on from
 * the last. Any other waits for the next two: a corrupt digit is dropped, and a real jump is marked as a restart.
 */
export class Screen {
  /** What is added to the device's time and angle to unwrap them. */
  timeOffset = 0;
  angleOffset = 0;
  readonly #options: ScreenOptions;
  readonly #counters: LinkCounters;
  readonly #emit: (sample: ScreenedSample) => void;
  #last?: RawSample;
  #suspects: RawSample[] = [];
  #interrupted = false;
  /** Running means: s, rad/s, and the forecast's error in rad. */
  #period = 0;
  #velocity = 0;
  #scatter = 0;

  constructor(options: ScreenOptions, counters: LinkCounters, emit: (sample: ScreenedSample) => void) {
    this.#options = options;
    this.#counters = counters;
    this.#emit = emit;
  }

  push(sample: RawSample): void {
    const previous = this.#suspects.at(-1) ?? this.#last;
    if (previous && this.#elapsed(previous, sample) === 0) {
      this.#counters.rejected++;
    } else if (this.#carriesOn(sample)) {
      this.#release(sample);
    } else {
      this.#suspect(sample);
    }
  }

  /** The link was lost: whatever comes next is a restart. */
  interrupt(): void {
    this.#interrupted = true;
    this.#suspects = [];
  }

  #elapsed(from: RawSample, to: RawSample): number {
    return nearest(to.time - from.time, this.#options.clockWrap);
  }

  #turned(from: RawSample, to: RawSample): number {
    return nearest(to.angle - from.angle, this.#options.angleWraps ? TURN : undefined);
  }

  #carriesOn(sample: RawSample): boolean {
    const last = this.#last;
    if (!last || this.#interrupted || !this.#isPossible(last, sample)) return false;
    const elapsed = this.#elapsed(last, sample);
    const error = Math.abs(this.#turned(last, sample) - this.#velocity * elapsed);
    // A late time is borne out by a late arrival, and the pivot has then had longer to change its speed.
    const onTime = elapsed <= (2.5 + this.#suspects.length) * this.#period + sample.arrival - last.arrival;
    const drift = (TOP_ACCELERATION / 2) * Math.max(elapsed - this.#period, 0) ** 2;
    return onTime && error <= (CLOSE + drift) * this.#options.gearRatio + 6 * this.#scatter;
  }

  #isPossible(from: RawSample, to: RawSample): boolean {
    const elapsed = this.#elapsed(from, to);
    const reach = (COARSEST_STEP + TOP_SPEED * elapsed) * this.#options.gearRatio;
    return elapsed > 0 && elapsed <= LONGEST_GAP && Math.abs(this.#turned(from, to)) <= reach;
  }

  /** Passes a sample that carries on, and any that waited and lie on the way to it. The others were spikes. */
  #release(sample: RawSample): void {
    for (const suspect of this.#suspects.splice(0)) {
      if (this.#agree(this.#last as RawSample, suspect, sample, CLOSE)) this.#pass(suspect);
      else this.#counters.rejected++;
    }
    this.#pass(sample);
  }

  #suspect(sample: RawSample): void {
    this.#suspects.push(sample);
    if (this.#suspects.length < QUORUM) return;
    const [first, second, third] = this.#suspects;
    if (!this.#agree(first, second, third, COARSEST_STEP)) {
      this.#suspects.shift();
      this.#counters.rejected++;
      return;
    }
    this.#suspects = [];
    if (this.#last && !this.#interrupted && this.#isPossible(this.#last, first)) this.#pass(first);
    else this.#startAt(first, this.#elapsed(first, second));
    this.#pass(second);
    this.#pass(third);
  }

  /** Whether three readings lie on a path that a pivot could take, to within `tolerance` (rad). */
  #agree(first: RawSample, second: RawSample, third: RawSample, tolerance: number): boolean {
    if (!this.#isPossible(first, second) || !this.#isPossible(second, third)) return false;
    const span = this.#elapsed(first, third);
    const between = (this.#turned(first, third) * this.#elapsed(first, second)) / span;
    const bend = Math.abs(this.#turned(first, second) - between);
    return bend <= (tolerance + (TOP_ACCELERATION / 8) * span ** 2) * this.#options.gearRatio;
  }

  #pass(sample: RawSample): void {
    const last = this.#last as RawSample;
    const [elapsed, turned] = [this.#elapsed(last, sample), this.#turned(last, sample)];
    this.#scatter += (Math.abs(turned - this.#velocity * elapsed) - this.#scatter) / 16;
    this.#velocity += (turned / elapsed - this.#velocity) / 2;
    this.#period += (elapsed - this.#period) / 8;
    this.timeOffset += elapsed - (sample.time - last.time);
    this.angleOffset += turned - (sample.angle - last.angle);
    this.#publish(sample, false, false);
  }

  #startAt(sample: RawSample, period: number): void {
    const last = this.#last;
    let clockRestarted = false;
    if (last) {
      const waited = Math.max(sample.arrival - last.arrival, period);
      const counted = waited + nearest(sample.time - last.time - waited, this.#options.clockWrap);
      const slip = CLOCK_SLIP + waited / 100;
      // A clock that leaps ahead has not restarted: the samples before it had been lying in a buffer.
      clockRestarted = counted <= 0 || counted < waited - slip;
      this.timeOffset += (clockRestarted || counted > waited + slip ? waited : counted) - (sample.time - last.time);
      // Only a reading within one turn can have wrapped while we were not looking.
      if (Math.abs(sample.angle) <= TURN) this.angleOffset += this.#turned(last, sample) - (sample.angle - last.angle);
    }
    this.#interrupted = false;
    this.#period = period;
    this.#velocity = 0;
    this.#publish(sample, last !== undefined, clockRestarted);
  }

  #publish(sample: RawSample, restart: boolean, clockRestarted: boolean): void {
    this.#last = sample;
    const [time, angle] = [sample.time + this.timeOffset, sample.angle + this.angleOffset];
    this.#emit({ time, angle, arrival: sample.arrival, restart, clockRestarted });
  }
}

/** The value nearest to zero that differs from `value` by whole periods. */
function nearest(value: number, period: number | undefined): number {
  return period === undefined ? value : value - period * Math.round(value / period);
}
