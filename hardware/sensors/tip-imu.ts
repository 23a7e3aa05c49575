// An accelerometer and a gyroscope on the tip, from the chip's axes to the arm's: checked, and without their bias.
import type { Model } from "../../twin/model/model.ts";
import { angleBetween, inSpace } from "../../twin/numerics/rotation.ts";
import { unwrap } from "../../twin/numerics/unwrap.ts";
import { addScaled, cross, scaled, subtract } from "../../twin/numerics/vectors.ts";
import { type Measurement, SENSOR_CHANNELS, type SensorName, SOLID_ONLY } from "../../twin/sensors/channels.ts";
import { STANDARD_GRAVITY } from "../../twin/units.ts";
import type { SensorUnits } from "../protocols.ts";
import { type Axes, inArmAxes } from "./axes.ts";
import { agrees, doubtMounting, type Gravity, known, Turning } from "./mounting-check.ts";
import { PivotRest, type Rest, RestWindow } from "./rest.ts";
import { type TipPose, TwinRest } from "./twin-rest.ts";
import { doubtAccelerometer, doubtGyroscope } from "./unit-check.ts";

export const IMU_KINDS = ["accelerometer", "gyroscope"] as const;
export type ImuKind = (typeof IMU_KINDS)[number];

/** A mean holds no swing if it wanders by less than this: in g, and in rad/s. */
const STEADY = { accelerometer: 0.003, gyroscope: 0.002 };
/**
 * in g, RMS. An accelerometer turns as it swings, so even whole periods leave a mean: about its acceleration times its
 * turn. Below this swing that is under about 0.005 g. A gyroscope's whole periods leave none.
 */
const MOST_SWING = 0.1;
/** A turn of the tip is clear although the arm still swings, if it is so many times the swing's RMS. */
const CLEAR_TURN = 6;
/** in g. No chip's bias is larger. */
const MOST_BIAS = 0.35;
/** A gyroscope's bias drifts as it warms. Each rest moves it by this share, unless it is this far off (rad/s). */
const DRIFT_SHARE = 0.02;
const MOST_DRIFT = 0.02;
/** s. A gyroscope's sum means nothing across a longer gap, or over a longer time between two rests. */
const LONGEST_GAP = 0.1;
const LONGEST_SUM = 30;
/** s for which the pivot must stand still, if the arm does too */
const ENOUGH_REST = 2;
/** in g, along the pivot's axis */
const MOST_TILT = 0.3;

export interface ImuOptions extends SensorUnits {
  readonly axes: Axes;
  /** Whether to wait for a rest, and take the bias from it. */
  readonly tare: boolean;
}

export interface ImuState {
  readonly state: "waiting" | "used" | "doubted";
  /** [3] in the arm's axes */
  readonly bias?: number[];
  /** For one that is used: whether a turn of the pivot has shown that its axes and signs are right. */
  readonly confirmed?: boolean;
}

class Part {
  /** [3] in the chip's axes; absent until the first rest */
  bias?: Float64Array;
  doubt?: string;
  /** The latest whose mean held no swing. */
  lastRest?: Rest;
  hasCome = false;
  isSwinging = false;
  isConfirmed = false;
  /** s, the pivot's time when it was first used */
  usedFrom = Infinity;
  readonly turning = new Turning();
  readonly window: RestWindow;
  /** [3] the latest of each axis, which may come one at a time */
  readonly latest = [NaN, NaN, NaN];

  constructor(window: RestWindow) {
    this.window = window;
  }
}

export class TipImu {
  readonly pivot = new PivotRest();
  private readonly model: Model;
  private readonly options: ImuOptions;
  private readonly parts: Readonly<Record<ImuKind, Part>>;
  /** [3] in g, against gravity. Its size is 1 unless the model leaves some of the Earth's out. */
  private readonly up: Float64Array;
  private mountingDoubt?: string;
  /** From before the sensor could pull the twin, which would then agree with it. */
  private gravity?: Gravity;
  private readonly twin = new TwinRest();
  private readonly twinTurning = new Turning();
  private twinAtRest?: { angle: number; tilt: number };
  /** [4] the sums of the gyroscope's rates with their bias, in rad, and of the time that they took, up to this time in s */
  private readonly turned = [0, 0, 0, 0];
  private turnedUntil = NaN;

  constructor(model: Model, options: ImuOptions) {
    this.model = model;
    this.options = options;
    this.up = scaled(inSpace(model.gravity), -1 / STANDARD_GRAVITY);
    this.parts = {
      accelerometer: new Part(new RestWindow(this.pivot)),
      gyroscope: new Part(new RestWindow(this.pivot)),
    };
  }

  get doubt(): string | undefined {
    const doubts = [this.parts.accelerometer.doubt, this.parts.gyroscope.doubt, this.mountingDoubt];
    return doubts.filter(Boolean).join(" ") || undefined;
  }

  /** What may be wrong with a sensor that is in use, as sentences. */
  get warning(): string | undefined {
    const used = IMU_KINDS.filter((kind) => this.stateOf(kind)?.state === "used");
    const bias = Math.hypot(...(this.stateOf("accelerometer")?.bias ?? [])) / STANDARD_GRAVITY;
    if (bias > MOST_BIAS) {
      return (
        `The accelerometer differs from the twin by ${bias.toFixed(1)} g at rest, which is too much for a bias. ` +
        "The tip and its force may be wrong. Check --sensor-axes and --zero, and calibrate the arm."
      );
    }
    const unsure = used.filter((kind) => {
      const { isConfirmed, usedFrom } = this.parts[kind];
      return !isConfirmed && this.pivot.since > usedFrom && this.canConfirm(kind);
    });
    if (unsure.length === 0) return undefined;
    return (
      `The signs of the ${unsure.join(" and the ")} are not confirmed yet. A wrong sign gives a wrong tip position and a false contact. ` +
      "To check them, turn the pivot by 20° or more, and let the arm come to rest."
    );
  }

  /** Nothing for a sensor that has not been heard. */
  stateOf(kind: ImuKind): ImuState | undefined {
    const { hasCome, doubt, bias, isConfirmed: confirmed } = this.parts[kind];
    if (!hasCome) return undefined;
    if (doubt ?? this.mountingDoubt) return { state: "doubted" };
    if (!this.options.tare) return { state: "used", confirmed };
    return bias ? { state: "used", bias: [...inArmAxes(this.options.axes, bias)], confirmed } : { state: "waiting" };
  }

  /** Why a sensor's bias is not known yet, as a sentence. */
  obstacleOf(kind: ImuKind): string {
    const { pivot } = this;
    if (pivot.t - pivot.since < ENOUGH_REST) return `Let the pivot stand still for ${ENOUGH_REST} s.`;
    if (this.parts[kind].isSwinging) return "The arm still swings. Let it come to rest.";
    if (kind === "gyroscope" || this.expectation()) return "Too few of its samples come.";
    return "The twin has not come to rest. If the arm has, the model has too little damping, or the angle is noisy.";
  }

  /** A new zero is no turn of the tip. And the accelerometer's bias was found against a twin at the wrong angle. */
  restart(): void {
    this.pivot.restart();
    this.twin.restart();
    this.twinAtRest = this.parts.accelerometer.bias = undefined;
    for (const kind of IMU_KINDS) this.parts[kind].lastRest = undefined;
  }

  followTwin(pose: TipPose): void {
    const { pivot, twinAtRest } = this;
    this.twin.follow(pose);
    if (!this.expectation()) return;
    const tilt = Math.atan2(pose.axes[1], pose.axes[0]);
    if (twinAtRest) {
      this.twinTurning.add(pivot.angle - twinAtRest.angle, Float64Array.of(0, 0, unwrap(tilt - twinAtRest.tilt, 0)));
    }
    this.twinAtRest = { angle: pivot.angle, tilt };
  }

  /** Takes a sample in SI units and the chip's axes. Gives it in the arm's, without what is neither `used` nor wanted `evenInDoubt`. */
  take(sample: Measurement, evenInDoubt = false): Measurement {
    const { accel_x, accel_y, accel_z, gyro_x, gyro_y, gyro_z, ...others } = sample;
    const values: { t: number } & { [Name in SensorName]?: number } = others;
    const { axes, tare } = this.options;
    for (const kind of IMU_KINDS) {
      const read = kind === "gyroscope" ? [gyro_x, gyro_y, gyro_z] : [accel_x, accel_y, accel_z];
      if (read.every((value) => value === undefined)) continue;
      this.watch(kind, sample.t, read);
      const { bias, doubt } = this.parts[kind];
      if (!evenInDoubt && ((doubt ?? this.mountingDoubt) || (tare && !bias))) continue;
      if (this.parts[kind].usedFrom > this.pivot.t) this.parts[kind].usedFrom = this.pivot.t;
      for (const [k, name] of SENSOR_CHANNELS[kind].entries()) {
        const { axis, sign } = axes[k];
        const value = read[axis];
        if (value !== undefined && this.uses(name)) values[name] = sign * (value - (tare && bias ? bias[axis] : 0));
      }
    }
    return values;
  }

  private uses(name: SensorName): boolean {
    return this.model.solid !== undefined || !SOLID_ONLY.includes(name);
  }

  private watch(kind: ImuKind, t: number, read: readonly (number | undefined)[]): void {
    const part = this.parts[kind];
    part.hasCome = true;
    for (let k = 0; k < 3; k++) part.latest[k] = read[k] ?? part.latest[k];
    if (kind === "gyroscope") this.integrate(t);
    const rest = part.window.take(t, kind === "gyroscope" ? part.latest.concat(this.turned) : part.latest.slice());
    if (!rest) return;
    if (kind === "gyroscope") this.restGyroscope(rest);
    else this.restAccelerometer(rest);
    const sent = inArmAxes(this.options.axes, part.latest);
    if (!SENSOR_CHANNELS[kind].some((name, k) => this.uses(name) && !Number.isNaN(sent[k]))) {
      part.doubt = `The ${kind} sends no axis that measures a plane arm's swing. Send all three, and check --sensor-axes.`;
    }
    // Gravity shows the pivot's axis only if it lies across that.
    const turnings =
      this.model.actuators || Math.abs(this.up[2]) > MOST_TILT
        ? [this.parts.gyroscope.turning]
        : IMU_KINDS.map((each) => this.parts[each].turning);
    const pivotAxes = turnings.map(({ axis }) => axis).filter((axis) => axis !== undefined);
    this.mountingDoubt = doubtMounting(this.options.axes, this.gravity, pivotAxes);
    // From then on, an obstacle that holds the tip back must not put the sensor out of use.
    part.isConfirmed ||= this.canConfirm(kind) && !!part.turning.axis && !(part.doubt ?? this.mountingDoubt);
  }

  /** Whether a turn of the pivot can show the sensor's signs. A tendon or a chamber turns the tip whichever way it likes. */
  private canConfirm(kind: ImuKind): boolean {
    if (this.model.actuators) return false;
    if (kind === "gyroscope") return true;
    const [x, y] = inArmAxes(this.options.axes, this.parts.accelerometer.latest);
    return this.isOnEarth && Math.abs(this.up[2]) <= MOST_TILT && !Number.isNaN(x + y);
  }

  /** Where a model leaves gravity out, its real sensor still feels it. */
  private get isOnEarth(): boolean {
    return Math.abs(Math.hypot(...this.up) - 1) < 0.05;
  }

  private integrate(t: number): void {
    const part = this.parts.gyroscope;
    const elapsed = t - this.turnedUntil;
    this.turnedUntil = t;
    if (!(elapsed >= 0 && elapsed < LONGEST_GAP)) part.lastRest = undefined;
    else for (let k = 0; k < 4; k++) this.turned[k] += elapsed * (k < 3 ? part.latest[k] || 0 : 1);
  }

  private restGyroscope(rest: Rest): void {
    const part = this.parts.gyroscope;
    part.isSwinging = rest.wander > STEADY.gyroscope;
    if (!part.isConfirmed && this.canConfirm("gyroscope")) this.compareTurns(rest);
    if (!part.isSwinging) {
      const rate = known(rest.mean.slice(0, 3));
      const { bias } = part;
      // Alone, a gyroscope lets the twin's tilt drift, which the accelerometer would then keep as its bias.
      if (!bias) part.bias = this.stateOf("accelerometer")?.state === "waiting" ? undefined : rate;
      else if (Math.hypot(...subtract(rate, bias)) < MOST_DRIFT) addScaled(bias, DRIFT_SHARE, subtract(rate, bias));
      part.lastRest = rest;
    }
    part.doubt = doubtGyroscope(rest, part.turning, this.twinTurning, this.options.gyroUnit);
  }

  /** The gyroscope's turn since its last rest, with the pivot's. A wrong sign does harm, so it waits no longer than it must. */
  private compareTurns(rest: Rest): void {
    const part = this.parts.gyroscope;
    const { lastRest } = part;
    if (!lastRest || rest.wander === Infinity) return;
    const sums = subtract(rest.mean, lastRest.mean).slice(3);
    const turn = subtract(sums.slice(0, 3), scaled(known(lastRest.mean.slice(0, 3)), sums[3]));
    const isClear = Math.hypot(...turn) > CLEAR_TURN * Math.hypot(...rest.spreads.slice(3, 6));
    if (part.isSwinging && !isClear) return;
    if (sums[3] < LONGEST_SUM) part.turning.add(rest.angle - lastRest.angle, turn);
    part.lastRest = undefined;
  }

  private restAccelerometer(rest: Rest): void {
    const part = this.parts.accelerometer;
    const { axes, accelUnit } = this.options;
    const expected = this.expectation();
    const { swing } = rest;
    part.isSwinging = rest.wander > STEADY.accelerometer * STANDARD_GRAVITY || swing > MOST_SWING * STANDARD_GRAVITY;
    if (this.isOnEarth) {
      const sent = inArmAxes(axes, rest.mean);
      const onSent = expected?.map((each, k) => (Number.isNaN(sent[k]) ? 0 : STANDARD_GRAVITY * each));
      // A wide swing hides gravity's size. Once the sensor pulls the twin, only that size can still be judged.
      if (swing < MOST_SWING * Math.max(STANDARD_GRAVITY, Math.hypot(...known(rest.mean)))) {
        part.doubt = doubtAccelerometer(rest, accelUnit, part.bias ? undefined : onSent);
      }
      if (part.doubt || part.isSwinging) return;
      const { lastRest } = part;
      if (lastRest && !part.isConfirmed) {
        part.turning.add(rest.angle - lastRest.angle, turnBetween(lastRest.mean, rest.mean));
      }
      part.lastRest = rest;
      if (expected && !part.bias) this.gravity = { read: scaled(rest.mean, 1 / STANDARD_GRAVITY), expected };
    }
    if (!expected || part.isSwinging || part.bias || (this.gravity && !agrees(axes, this.gravity))) return;
    part.bias = rest.mean.slice();
    for (const [k, { axis, sign }] of axes.entries()) part.bias[axis] -= sign * STANDARD_GRAVITY * expected[k];
    part.bias = known(part.bias);
  }

  /** [3] in g, what an accelerometer on the twin reads, once the twin has come to rest too. */
  private expectation(): Float64Array | undefined {
    return this.twin.inTipAxes(this.up, this.pivot.since);
  }
}

/** [3] rad, how a sensor has turned whose reading of gravity has. */
function turnBetween(before: Float64Array, after: Float64Array): Float64Array {
  const axis = Float64Array.from(cross(known(after), known(before)));
  return scaled(axis, angleBetween(known(before), known(after)) / (Math.hypot(...axis) || 1));
}
