// Times for angles that bring none. They are those of arrival, less the network's jitter, which at 3 rad/s turns
// each millisecond into two counts of a 12-bit encoder.
import type { Sample } from "../../twin/estimator/track.ts";

/** s. An arrival further than this from the beat breaks it. */
const JITTER = 0.01;
/** samples over which the beat is fitted */
const MEMORY = 100;
/** s in which the backlog of a stall arrives */
const BACKLOG_TIME = 0.03;
const SMALLEST_BACKLOG = 4;
/** s, well above what the estimator takes for a repeat */
const SHORTEST_PERIOD = 5e-5;

export class ArrivalStamps {
  /** s, the latest stamp */
  private last = NaN;
  private period = 0;
  /** samples on the present beat */
  private count = 0;
  /** arrivals since the beat broke */
  private held: Sample[] = [];

  /** The samples that this arrival releases, in order. */
  stamp(angle: number, arrival: number): Sample[] {
    const error = arrival - this.last - this.period;
    if (this.count === 0) return this.restart([{ t: arrival, angle }]);
    if (this.held.length === 0 && (this.count === 1 || Math.abs(error) <= JITTER))
      return [{ t: this.follow(error), angle }];
    this.held.push({ t: arrival, angle });
    return arrival - this.held[0].t < BACKLOG_TIME ? [] : this.resolve(this.held.splice(0), arrival);
  }

  /** The gains of a least-squares line through `count` points. */
  private follow(error: number): number {
    const n = Math.min(++this.count, MEMORY);
    this.last += Math.max(this.period + (error * 2 * (2 * n - 1)) / (n * (n + 1)), SHORTEST_PERIOD);
    this.period += (error * 6) / (n * (n + 1));
    return this.last;
  }

  /** A stall ends with about all the samples that were due, and they are spread over it. A silence does not. */
  private resolve(held: Sample[], now: number): Sample[] {
    const spacing = (now - this.last) / held.length;
    if (held.length < SMALLEST_BACKLOG || spacing > 1.5 * this.period) return this.restart(held);
    this.last = now;
    this.period = spacing;
    return held.map(({ angle }, i) => ({ t: now - (held.length - 1 - i) * spacing, angle }));
  }

  private restart(samples: Sample[]): Sample[] {
    this.last = samples[samples.length - 1].t;
    this.period = 0;
    this.count = 1;
    return samples;
  }
}
