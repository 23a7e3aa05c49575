/** s of arrivals to wait for before the period is first estimated */
const WARM_UP = 0.35;
/** s: samples that arrive closer together than this came in one burst */
const BURST = 0.0003;
/** s of arrivals that give one correction */
const BLOCK = 0.1;
/** The period is the slope over this many blocks. */
const BLOCKS = 30;
/** s in which a lead or lag is worked off */
const SLEW_TIME = 1;
/** s: a lag of more than this is samples that never came */
const GAP = 0.05;
/** s: how far a time may lie after its arrival, and how near to the last */
const LEAD = 0.01;
const LEAST_STEP = 1e-5;
/** A warm-up starts again at this many samples. */
const MOST_HELD = 4096;

interface Arrival {
  readonly index: number;
  readonly time: number;
}

/**
 * Gives times to the samples of a device that sends none. USB hands them over in bursts, so arrival is no guide to any
 * one of them. They are taken as evenly spaced, on the line that runs through the promptest arrivals.
 */
export class TimeRebuilder {
  private readonly emit: (t: number, value: number) => void;
  /** the samples of the warm-up */
  private held: (Arrival & { readonly value: number })[] = [];
  /** the promptest arrival of each block, oldest first */
  private anchors: Arrival[] = [];
  private block?: { opened: number; lag: number; anchor: Arrival };
  /** whether samples of this block came sooner than the period allows */
  private early = false;
  /** the last block's anchor, if it was off the line */
  private lastStray?: Arrival;
  private index = 0;
  /** s, host time given to the last sample */
  private t = NaN;
  /** s, the estimate, and what is added to it to work off a lag */
  private period = NaN;
  private slew = 0;

  constructor(emit: (t: number, value: number) => void) {
    this.emit = emit;
  }

  push(time: number, value: number): void {
    const arrival = { index: this.index++, time };
    if (Number.isNaN(this.period)) {
      this.warmUp(arrival, value);
      return;
    }
    // No sample is taken after it arrives, however wrong the period.
    const [expected, latest] = [this.t + this.period + this.slew, Math.max(time + LEAD, this.t + LEAST_STEP)];
    this.t = Math.min(expected, latest);
    this.early ||= expected > latest;
    this.observe(arrival);
    this.emit(this.t, value);
  }

  private warmUp(arrival: Arrival, value: number): void {
    const held = this.held;
    const last = held.at(-1);
    if (held.length >= MOST_HELD) held.length = 0;
    held.push({ ...arrival, value });
    // The last sample of a burst has waited least, and is known by the pause after it.
    if (!last || arrival.time - last.time < BURST || last.time - held[0].time < WARM_UP) return;
    // What had piled up before the port was opened says nothing of the rate.
    const first = held.find(
      ({ time }, at) => time - held[0].time >= BLOCK && held[at + 1].time - time >= BURST,
    ) as Arrival;
    if (last.time - first.time < WARM_UP / 2) return;
    const period = (last.time - first.time) / (last.index - first.index);
    const origin = held.reduce((least, { index, time }) => Math.min(least, time - index * period), Infinity);
    for (const sample of held) this.emit(origin + sample.index * period, sample.value);
    this.t = origin + arrival.index * period;
    this.period = period;
    this.anchors = [first];
    this.held = [];
  }

  private observe(arrival: Arrival): void {
    if (this.block && arrival.time - this.block.opened >= BLOCK) {
      this.correct(this.block.lag, this.block.anchor);
      this.block = undefined;
    }
    const lag = arrival.time - this.t;
    if (!this.block || lag < this.block.lag) {
      this.block = { opened: this.block?.opened ?? arrival.time, lag, anchor: arrival };
    }
  }

  private correct(lag: number, anchor: Arrival): void {
    const gap = lag > GAP + this.period;
    const stray = gap || this.early;
    this.early = false;
    if (gap) {
      this.anchors = this.anchors.map(({ index, time }) => ({ index, time: time + lag }));
      this.t += lag;
    }
    // One gap is lost samples, and leaves the period as it was. Two blocks off the line are a new rate.
    if (stray && this.lastStray) this.anchors = [this.lastStray];
    this.lastStray = stray ? anchor : undefined;
    this.anchors = [...this.anchors.slice(-BLOCKS), anchor];
    const [oldest] = this.anchors;
    this.period = (anchor.time - oldest.time) / (anchor.index - oldest.index);
    this.slew = gap ? 0 : this.period * (lag / SLEW_TIME);
  }
}
