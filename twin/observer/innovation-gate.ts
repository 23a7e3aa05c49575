/** Until so many readings have shown the noise, it is taken to be a share of `maxError`. */
const WARM_UP = 6;
const FIRST_GUESS = 0.003;
/** Until so many, the noise may be far out. */
const SETTLED_COUNT = 20;
/** Readings over which the noise is averaged. */
const MEMORY = 50;
/** Standard deviations within which a reading is as expected. */
const GATE = 3.5;
/** So many outliers in a row, on one side, mean that the arm has changed. */
const CHANGE_RUN = 3;
/** No sensor is trusted to less than this share of `maxError`. */
const NOISE_FLOOR = 1e-4;

/** A reading less its prediction, and the variance that the prediction has. */
export class Innovation {
  value = NaN;
  variance = NaN;
}

export type Verdict = "expected" | "outlier" | "change";

/** Estimates one channel's noise, and tells an outlier from a change in the arm. */
export class InnovationGate {
  /** The largest believable innovation. Set it before each reading. */
  maxError = NaN;
  /** in the channel's unit, squared */
  noise = NaN;
  /** How many readings in a row have been beyond `maxError`. */
  outOfRangeRun = 0;
  private count = 0;
  /** Likewise for those outside the gate; negative if they were too low. */
  private outlierRun = 0;
  private previous = NaN;
  private readonly jumps = new Float64Array(WARM_UP - 1);

  /** Whether the noise is still being found. */
  get isNew(): boolean {
    return this.count < SETTLED_COUNT && this.outOfRangeRun === 0;
  }

  classify(innovation: Innovation): Verdict {
    const { value, variance } = innovation;
    if (this.count === 0) this.noise = (FIRST_GUESS * this.maxError) ** 2;
    if (!(Math.abs(value) <= this.maxError)) {
      this.outOfRangeRun++;
      return "outlier";
    }
    this.outOfRangeRun = 0;
    const normalisedSquare = (value * value) / (this.noise + variance);
    if (this.count < WARM_UP) {
      this.warmUp(innovation);
      return normalisedSquare <= GATE * GATE ? "expected" : "outlier";
    }
    // The noise is right when the normalised innovation squared averages 1. Clipping keeps outliers from inflating it.
    this.count = Math.min(this.count + 1, MEMORY);
    this.noise *= 1 + (Math.min(normalisedSquare, GATE * GATE) - 1) / this.count;
    this.noise = Math.max(this.noise, (NOISE_FLOOR * this.maxError) ** 2);
    if (normalisedSquare <= GATE * GATE) {
      this.outlierRun = 0;
      return "expected";
    }
    this.outlierRun = (this.outlierRun * value > 0 ? this.outlierRun : 0) + (value > 0 ? 1 : -1);
    return Math.abs(this.outlierRun) < CHANGE_RUN ? "outlier" : "change";
  }

  /** The median jump between readings ignores both an outlier and a steady error. It is about one deviation. */
  private warmUp({ value }: Innovation): void {
    if (this.count > 0) this.jumps[this.count - 1] = Math.abs(value - this.previous);
    this.previous = value;
    if (++this.count === WARM_UP)
      this.noise = (1.5 * this.jumps.sort()[WARM_UP >> 1] + NOISE_FLOOR * this.maxError) ** 2;
  }
}
