// The way in for all that is measured of a live arm: onto the angles' clock, into SI units and into the arm's axes.
import type { Model } from "../../twin/model/model.ts";
import {
  INERTIAL_NAMES,
  type Measurement,
  SENSOR_CHANNELS,
  type SensorKind,
  type SensorName,
} from "../../twin/sensors/channels.ts";
import type { SensorUnits } from "../protocols.ts";
import { Averager } from "./averager.ts";
import { parseAxes } from "./axes.ts";
import { type ClockChoice, SensorTiming, type UntimedSample } from "./timing.ts";
import { IMU_KINDS, type ImuKind, type ImuState, TipImu } from "./tip-imu.ts";
import type { TipPose } from "./twin-rest.ts";

export interface SensorFormat extends SensorUnits {
  /** The axes of an accelerometer or a gyroscope that lie along the arm's x, y and z, such as "y,-x,z". */
  readonly sensorAxes?: string;
  /** s in one unit of a sensor's `t`, on a port of its own or in a message */
  readonly sensorTimeUnit?: number;
  /** Whether a message's `t` is on the angles' clock. By default it is, unless an accelerometer's or a gyroscope's is far off. */
  readonly sensorClock?: "own" | "shared";
  /** s, by which a sensor's times are late, as `calibrate --fit delay` finds it */
  readonly sensorDelay?: number;
  /** With false, the bias of an accelerometer or a gyroscope is not subtracted. */
  readonly tare?: boolean;
}

export interface IntakeOptions extends SensorFormat {
  /** Those that the motor's port should bring. */
  readonly awaited?: readonly SensorKind[];
  /** A log keeps even what is in doubt. */
  readonly isLog?: boolean;
}

/** `age` is for a sample with no `t`: the seconds from its taking to its arrival. */
export type MessageSample = UntimedSample & { readonly age?: number };

export interface ImuStatus extends ImuState {
  readonly name: ImuKind;
}

/** s of the angles' time, before the user is told what is awaited */
const PATIENCE = 4;
/** Each is one set of channels from one place. A message may hold any set, so there must be an end. */
const MOST_STREAMS = 64;

export class SensorIntake {
  private readonly model: Model;
  private readonly options: IntakeOptions;
  private readonly imu: TipImu;
  /** in SI, of the units of a message's numbers */
  private readonly sizes = new Map<string, number | undefined>();
  private readonly timings = new Map<string, SensorTiming>();
  private readonly averagers = new Map<string, Averager>();
  /** s, when each channel first came */
  private readonly firstHeard = new Map<string, number>();
  private firstAngle = NaN;

  /** Throws an `InputError` for axes that cannot be. */
  constructor(model: Model, options: IntakeOptions = {}) {
    const { sensorAxes, tare = true, isLog = false } = options;
    this.model = model;
    this.options = options;
    this.sizes.set("t", options.sensorTimeUnit);
    for (const name of SENSOR_CHANNELS.accelerometer) this.sizes.set(name, options.accelUnit);
    for (const name of SENSOR_CHANNELS.gyroscope) this.sizes.set(name, options.gyroUnit);
    this.imu = new TipImu(model, { ...options, axes: parseAxes(sensorAxes), tare: tare && !isLog });
  }

  /** What the user should put right, as sentences. */
  get doubt(): string | undefined {
    const timing = [...this.timings].find(([, { doubt }]) => doubt);
    if (timing) return `The sensor of ${timing[0].replace(/^\w+:/, "")} is in doubt. ${timing[1].doubt}`;
    const { doubt } = this.imu;
    const warning = this.options.isLog ? undefined : this.imu.warning;
    if (!doubt) return [this.lack(), warning].filter(Boolean).join(" ") || undefined;
    return `${doubt} ${this.options.isLog ? "The log has it as it was read." : "Until then the twin does not use it."}`;
  }

  get statuses(): ImuStatus[] {
    return IMU_KINDS.flatMap((name) => {
      const state = this.imu.stateOf(name);
      return state ? { name, ...state } : [];
    });
  }

  followAngle(t: number, angle: number): void {
    if (!(t >= this.firstAngle)) this.firstAngle = t;
    this.imu.pivot.follow(t, angle);
  }

  /** The angles that follow have another zero, or have jumped. */
  restart(): void {
    this.imu.restart();
  }

  followTwin(pose: TipPose): void {
    this.imu.followTwin(pose);
  }

  /** Takes the samples of one message, which arrives at `now` on the angles' clock. */
  fromMessage(samples: readonly MessageSample[], now: number): Measurement[] {
    const { sensorClock } = this.options;
    const timed: Measurement[] = [];
    const streamed: UntimedSample[] = [];
    for (const given of samples) {
      const sample = this.inSI(given);
      const { t, age } = given;
      const hasStream =
        t === undefined ? age === undefined && isInertial(sample) : sensorClock === "own" || isInertial(sample);
      if (hasStream) streamed.push(sample);
      else timed.push({ t: now - (age ?? 0), ...sample });
    }
    const known = timed.filter(({ t }) => !Number.isNaN(t));
    return this.fromMotor([...known, ...this.time("message", streamed, sensorClock ?? "auto", now)]);
  }

  /** Likewise for the lines of a port of its own, which are in SI units already. */
  fromPort(samples: readonly UntimedSample[], now: number): Measurement[] {
    return this.fromMotor(this.time("port", samples, "own", now));
  }

  /** Takes samples that are in SI units, and on the angles' clock. */
  fromMotor(samples: readonly Measurement[]): Measurement[] {
    const { sensorDelay = 0 } = this.options;
    return this.fromSimulation(samples)
      .flatMap((sample) => (sensorDelay === 0 ? sample : withoutDelay(sample, sensorDelay)))
      .flatMap((sample) => (isInertial(sample) ? this.condition(sample) : sample));
  }

  /** A simulated motor's are right as they are. */
  fromSimulation(samples: readonly Measurement[]): readonly Measurement[] {
    for (const sample of samples) {
      for (const name in sample) {
        if (Number.isNaN(this.firstHeard.get(name) ?? NaN)) this.firstHeard.set(name, this.imu.pivot.t);
      }
    }
    return samples;
  }

  /** Without its `age`. */
  private inSI(sample: MessageSample): UntimedSample {
    const converted: { [Name in SensorName | "t"]?: number } = {};
    for (const key in sample) {
      const name = key as keyof MessageSample;
      const value = sample[name];
      if (value !== undefined && name !== "age") converted[name] = value * (this.sizes.get(name) ?? 1);
    }
    return converted;
  }

  private time(place: string, samples: readonly UntimedSample[], choice: ClockChoice, now: number): Measurement[] {
    const streams = new Map<string, UntimedSample[]>();
    for (const sample of samples) {
      const key = `${place}${sample.t === undefined ? "_untimed" : ""}:${channelsOf(sample)}`;
      remembered(streams, key, () => [], Infinity).push(sample);
    }
    const timed = [...streams].flatMap(([key, own]) => {
      const timing = remembered(this.timings, key, () => new SensorTiming(choice));
      const released = timing.time(own, now);
      return timing.isUsable ? released : [];
    });
    return streams.size > 1 ? timed.sort((a, b) => a.t - b.t) : timed;
  }

  private condition(sample: Measurement): Measurement[] {
    const averager = remembered(this.averagers, channelsOf(sample), () => new Averager(this.model.timeStep));
    const mean = averager.take(sample);
    if (!mean) return [];
    const conditioned = this.imu.take(mean, this.options.isLog);
    return Object.keys(conditioned).length > 1 ? [conditioned] : [];
  }

  private lack(): string | undefined {
    const { awaited = [], isLog } = this.options;
    const { t } = this.imu.pivot;
    const heardAt = (kind: SensorKind): number =>
      Math.min(...SENSOR_CHANNELS[kind].map((name: SensorName) => this.firstHeard.get(name) ?? Infinity));
    const silent = awaited.find((kind) => heardAt(kind) === Infinity && t - this.firstAngle > PATIENCE);
    if (silent) {
      const labels = SENSOR_CHANNELS[silent].join(", ");
      return `No line from the motor's port has the label of the ${silent} sensor (${labels}). Print it as ${SENSOR_CHANNELS[silent][0]}:0.5.`;
    }
    if (isLog) return undefined;
    if (this.firstHeard.has("motor_torque") && !this.model.motor) {
      return "The motor's current is not used until the motor's friction and inertia are known. Calibrate on a sweep that logs it.";
    }
    const waiting = this.statuses.find(({ name, state }) => state === "waiting" && !(t - heardAt(name) < PATIENCE));
    return waiting && !Number.isNaN(t)
      ? `The ${waiting.name} is not used until its bias is known. ${this.imu.obstacleOf(waiting.name)} To use it with its bias, give --no-tare.`
      : undefined;
  }
}

/** Torques have no delay (s), though they may share a line with a sensor that has. */
function withoutDelay({ t, torque, motor_torque, ...others }: Measurement, delay: number): Measurement[] {
  const torques = { ...(torque !== undefined && { torque }), ...(motor_torque !== undefined && { motor_torque }) };
  return [
    { t: t - delay, ...others },
    { t, ...torques },
  ].filter((part) => Object.keys(part).length > 1);
}

function isInertial(sample: UntimedSample): boolean {
  return INERTIAL_NAMES.some((name) => sample[name] !== undefined);
}

function channelsOf(sample: UntimedSample): string {
  let names = "";
  for (const name in sample) if (name !== "t") names = names ? `${names}, ${name}` : name;
  return names;
}

function remembered<Value>(kept: Map<string, Value>, key: string, create: () => Value, most = MOST_STREAMS): Value {
  if (!kept.has(key)) {
    if (kept.size >= most) kept.clear();
    kept.set(key, create());
  }
  return kept.get(key) as Value;
}
