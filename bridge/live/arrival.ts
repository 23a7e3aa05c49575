// Times for angles that bring none. They are those of arrival, less the network's jitter, which at 3 rad/s turns
// each millisecond into two counts of a 12-bit encoder.
import type { Sample } from "../../twin/estimator/track.ts";

/** s of jitter that are borne at first, and at most: each burst that breaks the beat makes room for more. */
const JITTER = 0.01;
const MOST_JITTER = 0.05;
/** samples over which the beat is fitted */
const MEMORY = 100;
/** s in which the backlog of a stall arrives */
const BACKLOG_TIME = 0.03;
/** s. A second sample that comes sooner than this is part of a burst, and tells nothing of the beat. */
const SHORTEST_PERIOD = 4e-4;

export class ArrivalStamps {
  /** s, the latest stamp */
  private last = NaN;
  private period = 0;
  /** s. An arrival further than this from the beat breaks it. */
  private jitter = JITTER;
  /** samples on the present beat */
  private count = 0;
  /** arrivals since the beat broke */
  private held: Sample[] = [];

  /** The samples that this arrival releases, in order. */
  stamp(angle: number, arrival: number): Sample[] {
    const error = arrival - this.last - this.period;
    if (this.count === 0) return this.restart([{ t: arrival, angle }]);
    const onBeat = this.count === 1 ? error >= SHORTEST_PERIOD : Math.abs(error) <= this.jitter;
    if (this.held.length === 0 && onBeat) return [{ t: this.follow(error), angle }];
    this.held.push({ t: arrival, angle });
    return arrival - this.held[0].t < BACKLOG_TIME ? [] : this.resolve(this.held.splice(0), arrival);
  }

  /** The gains of a least-squares line through `count` points. */
  private follow(error: number): number {
    const n = Math.min(++this.count, MEMORY);
    const [step, period] = [2 * (2 * n - 1), 6].map((gain) => this.period + (error * gain) / (n * (n + 1)));
    // However they are bunched, samples were not taken at one moment.
    this.last += Math.max(step, this.period / 2);
    this.period = Math.max(period, this.period / 2);
    return this.last;
  }

  /** A stall ends with about all the samples that were due, and they are spread over it. Other bursts start a beat. */
  private resolve(held: Sample[], now: number): Sample[] {
    const isBunched = held.some(({ t }, i) => t - (held[i - 1]?.t ?? this.last) < SHORTEST_PERIOD);
    if (!isBunched) return this.restart(held);
    const overStall = (now - this.last) / held.length;
    const isStall = overStall <= 1.5 * this.period;
    const spacing = isStall ? overStall : Math.min(overStall, (now - held[0].t) / (held.length - 1));
    this.count = Math.max(isStall ? this.count : 0, held.length);
    this.jitter = Math.min(1.5 * this.jitter, MOST_JITTER);
    this.last = now;
    this.period = spacing;
    return held.map(({ angle }, i) => ({ t: now - (held.length - 1 - i) * spacing, angle }));
  }

  private restart(samples: Sample[]): Sample[] {
    this.last = samples[samples.length - 1].t;
    this.period = 0;
    this.jitter = JITTER;
    this.count = 1;
    return samples;
  }
}
