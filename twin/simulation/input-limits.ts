// How far the inputs of tendons and chambers may go, and what to say once one has gone further.
import { inputRanges } from "../analysis/ranges.ts";
import type { Engine, EngineKind } from "../engine/engine.ts";
import { inputDimension } from "../model/columns.ts";
import { describeInput } from "../model/inputs.ts";
import type { Actuator, Model } from "../model/model.ts";
import { formatTime } from "../words.ts";

/** Of an input's range: what a sensor's noise may add. */
export const RANGE_TOLERANCE = 0.02;

export class InputLimits {
  /** [actuators] the size of each one's range, be it stated or estimated */
  readonly spans: readonly number[];
  private readonly actuators: readonly Actuator[];
  private readonly bounds: (readonly [number, number])[];

  /** A range that the model does not state applies only to the surrogate, which is built for it. */
  constructor(model: Model, engine: EngineKind) {
    const ranges = inputRanges(model);
    this.actuators = model.actuators ?? [];
    this.spans = ranges.map(([least, most]) => most - least);
    this.bounds = this.actuators.map((actuator, k) => {
      const [least, most] = actuator.range || engine === "surrogate" ? ranges[k] : [-Infinity, Infinity];
      // A tendon that is paid out is merely slack.
      return [{ force: 0, length: -Infinity, pressure: least }[inputDimension(actuator)], most];
    });
  }

  /** How far an input of the actuator `k` lies beyond its range, as a share of that; 0 within it. */
  excess(k: number, input: number): number {
    return Math.max(this.bounds[k][0] - input, input - this.bounds[k][1], 0) / this.spans[k];
  }

  describeExcess(k: number, input: number): string {
    const actuator = this.actuators[k];
    const [least, most] = this.bounds[k];
    const opening = `The input of "${actuator.name}" reached ${describeInput(actuator, input)}`;
    if (input < least && actuator.kind === "tendon") {
      return `${opening}. A tendon only pulls, so it is taken as 0. Check the sensor's sign and zero.`;
    }
    const isLow = input < least;
    const key = isLow
      ? "minPressure"
      : { force: "maxTension", length: "maxLength", pressure: "maxPressure" }[inputDimension(actuator)];
    const risk = actuator.kind === "chamber" && !isLow ? ", where a chamber may balloon" : "";
    const end = describeInput(actuator, isLow ? least : most);
    return `${opening}, past the end of its range at ${end}${risk}. Check its unit, or set the model's ${key}.`;
  }
}

/** Watches a run for inputs beyond their ranges. */
export class InputWatch {
  private limits?: InputLimits;
  /** By actuator: when it first went beyond, and its furthest input. */
  private readonly beyond = new Map<number, { t: number; input: number; excess: number }>();

  observe({ model, kind, inputs, state }: Engine): void {
    this.limits ??= new InputLimits(model, kind);
    for (const [k, input] of inputs.entries()) {
      const [excess, known] = [this.limits.excess(k, input), this.beyond.get(k)];
      if (excess > (known?.excess ?? RANGE_TOLERANCE)) this.beyond.set(k, { t: known?.t ?? state.t, input, excess });
    }
  }

  *warnings(): Generator<string> {
    for (const [k, { t, input }] of this.beyond) {
      yield `Warning, from t = ${formatTime(t)} s: ${this.limits?.describeExcess(k, input)}`;
    }
  }
}
