/** Until so many readings have shown the noise, it is taken to be a share of the reach. */
const WARM_UP = 6;
const FIRST_GUESS = 0.003;
/** Until so many, the noise may be far out. */
const NEW = 20;
/** Readings over which the noise is averaged. */
const MEMORY = 50;
/** Standard deviations within which a reading is as expected. */
const GATE = 3.5;
/** So many wild readings in a row, on one side, are news. */
const NEWS_RUN = 3;
/** No sensor is trusted to less than this share of the reach. */
const FINEST = 1e-4;

/** A reading less its prediction, and the variance that the prediction has. */
export class Innovation {
  value = NaN;
  variance = NaN;
}

export type Verdict = "expected" | "outlier" | "news";

/** Learns one channel's noise, and tells an outlier from a change in the arm. */
export class Sensor {
  /** in the channel's unit, squared */
  noise = NaN;
  /** How many readings in a row have been impossible. */
  impossibleRun = 0;
  private count = 0;
  /** Likewise for those outside the gate; negative if they were too low. */
  private wildRun = 0;
  private previous = NaN;
  private readonly jumps = new Float64Array(WARM_UP - 1);
  private readonly reach: number;

  /** `reach` is the largest believable innovation. */
  constructor(reach: number) {
    this.reach = reach;
    this.noise = (FIRST_GUESS * reach) ** 2;
  }

  /** Whether the noise is still being found. */
  get isNew(): boolean {
    return this.count < NEW && this.impossibleRun === 0;
  }

  judge(innovation: Innovation): Verdict {
    const { value, variance } = innovation;
    if (!(Math.abs(value) <= this.reach)) {
      this.impossibleRun++;
      return "outlier";
    }
    this.impossibleRun = 0;
    const surprise = (value * value) / (this.noise + variance);
    if (this.count < WARM_UP) {
      this.warmUp(innovation);
      return surprise <= GATE * GATE ? "expected" : "outlier";
    }
    // The noise is right when the surprise is 1 on average. Clipping keeps an outlier from deafening the filter.
    this.count = Math.min(this.count + 1, MEMORY);
    this.noise *= 1 + (Math.min(surprise, GATE * GATE) - 1) / this.count;
    this.noise = Math.max(this.noise, (FINEST * this.reach) ** 2);
    if (surprise <= GATE * GATE) {
      this.wildRun = 0;
      return "expected";
    }
    this.wildRun = (this.wildRun * value > 0 ? this.wildRun : 0) + (value > 0 ? 1 : -1);
    return Math.abs(this.wildRun) < NEWS_RUN ? "outlier" : "news";
  }

  /** The median jump between readings ignores both an outlier and a steady error. It is about one deviation. */
  private warmUp({ value }: Innovation): void {
    if (this.count > 0) this.jumps[this.count - 1] = Math.abs(value - this.previous);
    this.previous = value;
    if (++this.count === WARM_UP) this.noise = (1.5 * this.jumps.sort()[WARM_UP >> 1] + FINEST * this.reach) ** 2;
  }
}
