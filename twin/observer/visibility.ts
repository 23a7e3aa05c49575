// In which directions the sensors could see a force on the tip, were one to come.
import { symmetricEigenpairs } from "../numerics/eigen.ts";
import { invertSymmetric } from "../numerics/small-systems.ts";
import { CHANNELS, type SensorName } from "../sensors/channels.ts";
import type { Assimilation } from "./assimilation.ts";
import { TIMEOUT } from "./correction-force.ts";
import type { FilterStep } from "./filter-step.ts";
import type { KalmanFilter } from "./kalman-filter.ts";
import type { Scales } from "./scales.ts";

/** Readings over which a sensor's noise is taken to average out. */
const AVERAGED = 10;
/** Of the arm's weight. With a larger standard deviation, a direction counts as unseen. */
const BLIND = 0.2;
const HALF_SEEN = 0.1;
/** Of a jump of the force: what is allowed for in such a direction. A false force along a limp arm would buckle it. */
const BLIND_JUMP = 0.2;
/** [CHANNELS] what the swing counts for. To a sensor that sees a steady force well, it shows nothing new. */
const SEES_SWING = Float64Array.from(CHANNELS, (name) => (/tip_v|accel|gyro/.test(name) ? 0.25 : 0));

/** What the status says of the sensors. */
export interface Sight {
  sensors: SensorName[];
  /** Unit vectors in the fixed frame. */
  blind: number[][];
  message: string;
}

/** [CHANNELS] the error that no averaging removes, in each one's unit. */
function systematicErrors({ length, weight, swingSpeed }: Scales): Float64Array {
  return Float64Array.from(CHANNELS, (name) => {
    if (name.startsWith("tip_v")) return 0.04 * swingSpeed;
    if (/torque|strain/.test(name)) return 0.005 * weight * length;
    if (/^tip_u|deflection$/.test(name)) return 2e-4 * length;
    return name.startsWith("accel") ? 0.02 : name === "tip_deflection_angle" ? 2e-4 : 0;
  });
}

export class Visibility {
  /** [3 × 3] N², the covariance that the sensors would leave of a sudden force as large as the arm's weight */
  readonly covariance = new Float64Array(9);
  /** The same for one that comes slowly, and so starts no swing. */
  readonly steadyCovariance = new Float64Array(9);
  private readonly systematic: Float64Array;
  private readonly filter: KalmanFilter;
  private readonly assimilation: Assimilation;
  private readonly scales: Scales;
  private readonly dimension: number;

  constructor(filter: KalmanFilter, assimilation: Assimilation, scales: Scales) {
    this.filter = filter;
    this.assimilation = assimilation;
    this.scales = scales;
    this.dimension = scales.swingModes + 1;
    this.systematic = systematicErrors(scales);
  }

  /** Sums the information s sᵀ/σ² of the sensors in use, and inverts it. */
  update(step: FilterStep): void {
    const { covariance, steadyCovariance, filter } = this;
    const { sensors } = filter;
    for (let i = 0; i < 9; i++) covariance[i] = steadyCovariance[i] = i % 4 === 0 ? this.scales.weight ** -2 : 0;
    for (let channel = 0; channel < CHANNELS.length; channel++) {
      if (!this.isInUse(channel)) continue;
      sensors.lag = 0;
      sensors.linearise(channel, filter.present, step);
      sensors.respond(step);
      const { steady, swing } = sensors;
      const systematic = this.systematic[channel] + this.assimilation.lastingErrors[channel];
      const variance = this.assimilation.gates[channel].noise / AVERAGED + systematic * systematic;
      for (let i = 0; i < 3; i++) {
        for (let j = 0; j < 3; j++) {
          steadyCovariance[3 * i + j] += (steady[i] * steady[j]) / variance;
          covariance[3 * i + j] += (SEES_SWING[channel] * swing[i] * swing[j] + steady[i] * steady[j]) / variance;
        }
      }
    }
    invertSymmetric(covariance);
    invertSymmetric(steadyCovariance);
    this.shapeJumps();
  }

  /** With V the covariance, s² (V + s² I)⁻¹ is 1 in a direction that is seen, and 0 in a blind one. */
  private shapeJumps(): void {
    const { jumpShape } = this.assimilation;
    const square = (HALF_SEEN * this.scales.weight) ** 2;
    for (let i = 0; i < 9; i++) jumpShape[i] = this.covariance[i] / square + (i % 4 === 0 ? 1 : 0);
    invertSymmetric(jumpShape);
    for (let i = 0; i < 9; i += 4) jumpShape[i] += BLIND_JUMP ** 2;
  }

  /** It allocates. `face` [3] is the line from the pivot to the tip. */
  describe(face: Float64Array): Sight {
    const sensors = CHANNELS.filter((_, channel) => this.isInUse(channel));
    const [blind, blindToSteady] = [this.covariance, this.steadyCovariance].map((matrix) =>
      symmetricEigenpairs(this.dimension, (i, j) => matrix[3 * i + j])
        .filter(({ value }) => value > (BLIND * this.scales.weight) ** 2)
        .map(({ vector }) => tidy(vector)),
    );
    const where = (directions: number[][]): string => this.name(directions, face);
    const sentences = [
      blind.length > 0
        ? `The sensors cannot see a force ${where(blind)}.`
        : "The sensors see a force in every direction.",
      ...(blindToSteady.length > blind.length
        ? [`A force ${where(blindToSteady)} is detected only if it comes suddenly, and its estimate then drifts.`]
        : []),
      ...(this.assimilation.startedAs === "bent"
        ? ["The arm was loaded or swinging at the start, so any error of the model's modulus appears as a force."]
        : []),
    ];
    return { sensors, blind, message: sensors.length > 0 ? sentences.join(" ") : "No measurement is in use." };
  }

  private isInUse(channel: number): boolean {
    return (this.filter.steps - this.assimilation.usedAt[channel]) * this.scales.timeStep < TIMEOUT;
  }

  private name(directions: number[][], face: Float64Array): string {
    if (directions.length === this.dimension) return "in any direction";
    const share = (axis: ArrayLike<number>): number =>
      directions.reduce((sum, each) => sum + each.reduce((dot, part, i) => dot + part * axis[i], 0) ** 2, 0);
    const distance = Math.hypot(...face);
    const names = [
      ...(share(face.map((part) => part / distance)) > 0.9 ? ["along the arm"] : []),
      ...(share([0, 0, 1]) > 0.9 ? ["along z"] : []),
    ];
    const vectors = directions.map((each) => `along (${each.map((part) => part.toFixed(2)).join(", ")})`);
    return (names.length === directions.length ? names : vectors).join(" or ");
  }
}

/** Rounded, with its largest part positive. */
function tidy(vector: number[]): number[] {
  const sign = Math.sign(vector.reduce((most, part) => (Math.abs(part) > Math.abs(most) ? part : most)));
  return vector.map((part) => Number((sign * part).toFixed(4)) + 0);
}
