/** The host's clock. Tests pass one that they advance by hand. */
export interface Clock {
  /** s, never going back */
  now(): number;
  /** Calls `tick` about every `period` seconds, until the returned function is called. */
  every(period: number, tick: () => void): () => void;
}

export const systemClock: Clock = {
  now: (): number => performance.now() / 1000,
  every(period: number, tick: () => void): () => void {
    const timer = setInterval(tick, period * 1000);
    return (): void => clearInterval(timer);
  },
};

/** s: the most that one tick adds to a silence */
const LONGEST_TICK = 0.025;

/**
 * Measures how long a device has been quiet while we were listening. A pause of this process does not count: the
 * device's bytes are then waiting to be read.
 */
export class Silence {
  /** s */
  length = 0;
  private readonly clock: Clock;
  private lastTick: number;

  constructor(clock: Clock) {
    this.clock = clock;
    this.lastTick = clock.now();
  }

  /** Call it from a timer. Returns the length so far. */
  tick(): number {
    const now = this.clock.now();
    this.length += Math.min(now - this.lastTick, LONGEST_TICK);
    this.lastTick = now;
    return this.length;
  }

  end(): void {
    this.length = 0;
    this.lastTick = this.clock.now();
  }
}
