// What a twin can be told at its start. Each name is that of a flag of `softarm run`, where there is one.

import { z } from "zod";
import type { Clock } from "../../hardware/clock/clock.ts";
import { PROTOCOL_NAMES } from "../../hardware/protocols.ts";
import { ENGINE_KINDS, type EngineKind } from "../../twin/engine/engine.ts";
import { MOST_SUBSTEPS } from "../../twin/engine/step-control.ts";
import { InputError } from "../../twin/errors.ts";
import type { Model } from "../../twin/model/model.ts";
import { SENSOR_KINDS } from "../../twin/sensors/channels.ts";
import { checkAccess } from "../mqtt/access.ts";
import type { BrokerOptions } from "../mqtt/address.ts";
import { checkAngleTopic } from "../mqtt/angle-format.ts";
import { parse } from "../mqtt/messages/decode.ts";
import { ARM_ID_RULE, isArmId } from "../mqtt/messages/topics.ts";
import type { ActuationOptions } from "./actuation.ts";
import type { DashboardFlags } from "./dashboard/start.ts";
import { checkDamping } from "./motion/damping.ts";
import { refuseAngleOptions, refuseMotorOptions } from "./motor/open.ts";
import { type DampingFlags, limitsOf, type MotionFlags, type MotorOptions } from "./motor/options.ts";
import type { Notify } from "./runtime/service.ts";
import { checkSensorOptions, type SensorOptions } from "./sensors.ts";

/** The options of `startTwin`. Most are [the flags of `softarm run`](running.md), in camel case and SI units. */
export interface TwinOptions
  extends BrokerOptions,
    Partial<MotorOptions>,
    MotionFlags,
    DampingFlags,
    ActuationOptions,
    SensorOptions,
    Partial<DashboardFlags> {
  /** a model, its file, or a built-in name */
  readonly model: Model | string;
  /** the arm's name in its topics; `arm` by default */
  readonly id?: string;
  /** By default `fe`, or `surrogate` where this machine is too slow for that. */
  readonly engine?: EngineKind;
  /** The most substeps in one time step; by default as many as this machine has time for. */
  readonly maxSubsteps?: number;
  /** a file from `softarm learn` */
  readonly residual?: string;
  /** Starts a broker, unless `broker` names one. A source on MQTT, a dashboard and `brokerPort` imply it. */
  readonly embeddedBroker?: boolean;
  /** the embedded broker's port, 0 for any; by default 1883, or any if that is taken */
  readonly brokerPort?: number;
  /** A simulated motor moves back and forth until its first command, and inputs are simulated until one comes. */
  readonly demoMotion?: boolean;
  /** Serves the dashboard too. */
  readonly dashboard?: boolean;
  /** a new file for the inputs, which `replay` reproduces */
  readonly record?: string;
  /** Hz, of the states; by default every step */
  readonly stateRate?: number;
  /** Hz, of the shapes; 30 by default, 0 for none */
  readonly shapeRate?: number;
  /** s, how far ahead each state predicts the tip; 0.01 by default, 0 for not at all */
  readonly lookAhead?: number;
  /** An alarm is raised above this strain; by default `maxStrain`, or the range of the material's law. */
  readonly alarmStrain?: number;
  /** N·m, likewise; by default `maxTorque` */
  readonly alarmTorque?: number;
  /** m/s, likewise */
  readonly alarmTipSpeed?: number;
  /** N, the force on the tip that counts as a contact; by default a tenth of the arm's weight */
  readonly alarmContact?: number;
  /** A contact ends the running move. */
  readonly stopOnContact?: boolean;
  /** Gets what the command would print about its servers and its surrogate. An arm's own problems are in its status. */
  readonly onNotice?: Notify;
  /** @internal Those that the command takes, so that the page advises no other. */
  readonly flags?: readonly string[];
  /** @internal What the page calls a model that is given as an object. */
  readonly modelName?: string;
  /** @internal Host time, for tests. */
  readonly clock?: Clock;
}

/** Several arms of one model, with an id for each. */
export type TwinGroupOptions = Omit<TwinOptions, "id"> & { readonly id?: readonly string[] };

const DEFAULTS = {
  source: "simulated",
  id: ["arm"],
  listen: "127.0.0.1",
  dashboardPort: 1880,
  shapeRate: 30,
  lookAhead: 0.01,
  onNotice: (): void => {},
};

export type Options = TwinGroupOptions & Required<Pick<TwinGroupOptions, keyof typeof DEFAULTS>>;

/** s. Further ahead, what the motor will do matters more than what the arm is doing. */
const LONGEST_LOOK_AHEAD = 0.2;

const [text, flag, number, positive] = [z.string(), z.boolean(), z.number(), z.number().positive()];
const model = z.custom(
  (given) => typeof given === "string" || "mesh" in Object(given),
  "give a model, its file or its name",
);
const [port, strain] = [z.int().min(0).max(65535), positive.lt(1)];

/** A program's options have passed no parser, and a misspelt limit must not be ignored. */
const optionsSchema = z
  .strictObject({
    model,
    id: z.array(text),
    engine: z.enum(ENGINE_KINDS),
    maxSubsteps: z.int().min(1).max(MOST_SUBSTEPS),
    residual: text,
    record: text,
    stateRate: positive,
    shapeRate: number.min(0),
    lookAhead: number,
    alarmStrain: strain,
    alarmTorque: positive,
    alarmTipSpeed: positive,
    alarmContact: positive,
    stopOnContact: flag,
    onNotice: z.function(),
    clock: z.unknown(),
    flags: z.array(text),
    modelName: text,

    source: text.regex(/^(simulated|mqtt|serial:.+)$/, "give simulated, mqtt or serial:PATH"),
    protocol: z.enum(PROTOCOL_NAMES),
    baud: z.int().positive(),
    address: text,
    gearRatio: positive,
    direction: z.enum(["anticlockwise", "clockwise"]),
    zero: number,
    sampleRate: positive,
    angleColumn: text,
    timeColumn: text,
    angleTopic: text,
    anglePath: text,
    timePath: text,
    angleUnit: positive,
    travel: positive,
    timeUnit: positive,
    plant: model,
    encoderBits: z.int().min(8).max(32),
    sensor: z.array(z.enum(SENSOR_KINDS)),
    demoMotion: flag,

    sensorPort: text.min(1),
    sensorBaud: z.int().positive(),
    sensorColumns: text,
    accelUnit: positive,
    gyroUnit: positive,
    sensorAxes: text,
    sensorTimeUnit: positive,
    sensorClock: z.enum(["own", "shared"]),
    sensorDelay: number.min(-1).max(1),
    tare: flag,

    input: z.record(text, z.union([number, text])),
    inputUnit: z.record(text, text),
    fixedAngle: number,

    allowMotion: flag,
    minAngle: number,
    maxAngle: number,
    maxSpeed: positive,
    maxAcceleration: positive,
    maxTorque: positive,
    maxStrain: strain,
    maxTrackingError: positive,
    damp: flag,
    dampAuthority: positive,

    broker: text,
    username: text,
    password: text,
    ca: text,
    cert: text,
    key: text,
    embeddedBroker: flag,
    brokerPort: port,
    listen: text,
    accessPassword: text,
    dashboard: flag,
    dashboardPort: port,
    dashboardDir: text,
    dashboardLog: z.int().min(0),
  } satisfies Record<keyof TwinOptions, z.ZodType>)
  .partial()
  .required({ model: true });

/** Fills in the defaults, and refuses what is wrong or does not go together. */
export function resolveOptions(given: TwinGroupOptions): Options {
  parse(optionsSchema, given, "The twin's options are");
  const stated = Object.entries(given).filter(([, value]) => value !== undefined);
  const options: Options = { ...DEFAULTS, model: given.model, ...Object.fromEntries(stated) };
  const { id: ids, source, broker } = options;
  const unsafe = ids.find((id) => !isArmId(id));
  if (unsafe !== undefined) throw new InputError(`${JSON.stringify(unsafe)} cannot be an arm's id. ${ARM_ID_RULE}`);
  if (ids.length === 0 || new Set(ids).size < ids.length) throw new InputError("Each arm needs an id of its own.");
  if (ids.length > 1 && source.startsWith("serial:")) {
    throw new InputError("A serial port serves one arm. Start one twin for each port, all with the same --broker.");
  }
  if (broker === undefined && (options.username ?? options.password ?? options.ca ?? options.cert) !== undefined) {
    throw new InputError("A login or a certificate needs --broker. The embedded broker takes --access-password.");
  }
  if (broker !== undefined && options.brokerPort !== undefined) {
    throw new InputError("--broker-port is the embedded broker's. Put another broker's port in --broker.");
  }
  if (!(options.lookAhead >= 0 && options.lookAhead <= LONGEST_LOOK_AHEAD)) {
    throw new InputError(`--look-ahead must be from 0 to ${LONGEST_LOOK_AHEAD} s, such as 20ms.`);
  }
  if (source === "mqtt") refuseMotorOptions(options);
  checkSensorOptions(options, ids.length);
  checkAngleTopic(options, ids.length);
  if (options.fixedAngle !== undefined) refuseAngleOptions(options);
  if (options.stopOnContact && !options.allowMotion) {
    throw new InputError("--stop-on-contact needs --allow-motion: a twin that only listens cannot stop the motor.");
  }
  if (options.stopOnContact && options.engine === "rigid") {
    throw new InputError("--stop-on-contact needs an arm that bends. Use the engine fe or surrogate.");
  }
  limitsOf(options);
  checkDamping(options);
  checkAccess(options);
  return options;
}
