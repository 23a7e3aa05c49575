import type { Clock } from "../../hardware/clock/clock.ts";

/** A host clock that only moves when it is told to, so that no test depends on how fast the machine is. */
export class ManualClock implements Clock {
  private micros = 0;
  private readonly timers = new Set<{ period: number; due: number; tick: () => void }>();

  now() {
    return this.micros / 1e6;
  }

  every(period: number, tick: () => void) {
    const micros = Math.round(period * 1e6);
    const timer = { period: micros, due: this.micros + micros, tick };
    this.timers.add(timer);
    return () => void this.timers.delete(timer);
  }

  /** Moves on at one stroke, and fires each timer that is due once. A long stroke is a pause of the process. */
  jump(seconds: number) {
    this.micros += Math.round(seconds * 1e6);
    for (const timer of this.timers) {
      if (timer.due > this.micros) continue;
      timer.due = this.micros + timer.period;
      timer.tick();
    }
  }

  /** Moves on a millisecond at a time, with `between` awaited after each. */
  async run(seconds: number, between: () => unknown = () => {}) {
    for (let left = Math.round(seconds * 1000); left > 0; left--) {
      this.jump(0.001);
      await between();
    }
  }

  /** Runs until a condition holds, and fails if `limit` seconds pass first. */
  async until(condition: () => unknown, between?: () => unknown, limit = 20) {
    const end = this.now() + limit;
    while (!condition()) {
      if (this.now() > end) throw new Error(`Still not true after ${limit} s: ${condition}`);
      await this.run(0.001, between);
    }
  }

  /** Runs until a promise settles. */
  async finish<T>(promise: Promise<T>, between?: () => unknown) {
    let settled = false;
    const note = () => {
      settled = true;
    };
    promise.then(note, note);
    await this.until(() => settled, between);
    return promise;
  }
}
