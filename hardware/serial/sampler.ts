import type { Clock } from "../clock/clock.ts";
import { ClockFit } from "../clock/fit.ts";
import { TimeRebuilder } from "../clock/rebuild.ts";
import type { LinkCounters } from "../motor.ts";
import type { Reading } from "./protocol.ts";
import { Screen, type ScreenedSample, type ScreenOptions } from "./screen.ts";

/** Turns a driver's readings into samples on one rising sensor time, and keeps that time fitted to the host's. */
export class Sampler {
  readonly screen: Screen;
  readonly #clock: Clock;
  readonly #fit = new ClockFit();
  #rebuilder?: TimeRebuilder;

  constructor(options: ScreenOptions, clock: Clock, counters: LinkCounters, emit: (sample: ScreenedSample) => void) {
    this.#clock = clock;
    this.screen = new Screen(options, counters, (sample) => {
      if (sample.restart) this.#fit.reset();
      this.#fit.observe(sample.time, sample.arrival);
      emit(sample);
    });
  }

  /** s, sensor time */
  now(): number {
    return this.#fit.sensorTime(this.#clock.now());
  }

  push({ time, angle }: Reading): void {
    if (time !== undefined) {
      this.#screen(time, angle);
      return;
    }
    this.#rebuilder ??= new TimeRebuilder((rebuilt, value) => this.#screen(rebuilt, value));
    this.#rebuilder.push(this.#clock.now(), angle);
  }

  /** The link was lost. */
  interrupt(): void {
    this.#rebuilder = undefined;
    this.screen.interrupt();
  }

  #screen(time: number, angle: number): void {
    this.screen.push({ time, angle, arrival: this.#clock.now() });
  }
}
