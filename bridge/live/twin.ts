// A running twin, as a program sees it. docs/library.md describes it.
import { EventEmitter } from "node:events";
import { z } from "zod";
import type { Calibration } from "../../twin/calibration/calibrate.ts";
import type { Model } from "../../twin/model/model.ts";
import type { Measurement } from "../../twin/observer/measurement.ts";
import {
  adoptionSchema,
  moveFields,
  type PlanMessage,
  type PushFields,
  pushSchema,
  replaceField,
} from "../mqtt/messages/commands.ts";
import { parse } from "../mqtt/messages/decode.ts";
import { type InputMessage, inputSchema, type Load, measurementSchema } from "../mqtt/messages/inputs.ts";
import type { AlarmMessage, FullStateSample, GeometryMessage, ShapeMessage } from "../mqtt/messages/outputs.ts";
import { type ReachFields, type ReachMessage, reachRequestSchema } from "../mqtt/messages/reach.ts";
import type { OnlineStatus } from "../mqtt/messages/status.ts";
import type { Arm } from "./arm.ts";
import { calibrateArm, type TwinCalibrationOptions } from "./calibrate.ts";
import { arrival, CommandError, toCommandError } from "./motion/errors.ts";
import { pushTip } from "./motion/push.ts";

/** s that a device is given to start */
const START_TIMEOUT = 20;

const moveSchema = z.strictObject({ ...moveFields, ...replaceField });
const planSchema = z.strictObject({ ...moveFields, from: z.number().optional() });

/** The fields of [the `plan` command](topics.md#command), without `type`, `id` and `expires`. */
type PlanFields = z.infer<typeof planSchema>;
/** The fields of [the `move` command](topics.md#command), without `type`, `id` and `expires`. */
export type MoveRequest = z.infer<typeof moveSchema>;

/** A move that has ended at its target. */
export interface CompletedMove {
  readonly plan: PlanMessage;
  /** rad, as measured at the end */
  readonly angle: number;
  /** rad, the largest distance between the measured angle and its setpoint */
  readonly peakTrackingError: number;
}

/** Each carries what the MQTT topic of its name does. */
export interface TwinEvents {
  state: [state: FullStateSample];
  shape: [shape: ShapeMessage];
  status: [status: OnlineStatus];
  alarm: [alarm: AlarmMessage];
}

/** One arm's running twin. It emits the `TwinEvents`. */
export class Twin extends EventEmitter<TwinEvents> {
  /** The arm's name in its topics. */
  readonly id: string;
  private readonly arm: Arm;

  /** @internal */
  constructor(id: string, arm: Arm) {
    super();
    this.id = id;
    this.arm = arm;
    arm.on("states", (states) => {
      if (this.listenerCount("state") > 0) for (const state of states) this.emit("state", JSON.parse(state));
    });
    arm.on("shape", (shape) => this.listenerCount("shape") > 0 && this.emit("shape", JSON.parse(shape)));
    // A status comes in the midst of the controller's work, which a listener must neither enter nor break off.
    arm.on("status", (status) => queueMicrotask(() => this.emit("status", status)));
    arm.on("alarm", (alarm) => this.emit("alarm", alarm));
  }

  /** The model that it runs, with the payload that was last adopted. */
  get model(): Model {
    return this.arm.settings.model;
  }

  /** The latest state; undefined until the first. */
  get state(): FullStateSample | undefined {
    return this.arm.latestState === undefined ? undefined : JSON.parse(this.arm.latestState);
  }

  /** Its health, its alarms, and what the motor is doing. */
  get status(): OnlineStatus {
    return this.arm.status;
  }

  /** The mesh on which each shape lies. */
  get geometry(): GeometryMessage {
    return JSON.parse(this.arm.geometry);
  }

  /** Resolves with the latest state as soon as there is one, and rejects if none comes in `timeout` seconds. */
  async ready(timeout = START_TIMEOUT): Promise<FullStateSample> {
    await this.arm.waitFor(() => this.arm.latestState !== undefined, timeout);
    if (this.state) return this.state;
    throw new CommandError("stale", `No state came in ${timeout} s. ${this.status.message ?? "Check the source."}`);
  }

  /** Plans a move, from the present angle unless `from` gives another. Nothing moves. */
  plan(request: PlanFields): Promise<PlanMessage> {
    return this.command(() => this.arm.executor.plan(parseRequest(planSchema, request)));
  }

  /** Finds the angle and inputs that put the tip at a point, from the arm as it is now. Nothing moves. */
  reach(request: ReachFields): Promise<ReachMessage> {
    return this.command(() => this.arm.executor.reach(parseRequest(reachRequestSchema, request)));
  }

  /** Plans a move and runs it. Resolves at its end, and rejects if it is refused, stopped or cut short by a fault. */
  move(request: MoveRequest): Promise<CompletedMove> {
    return this.command(async () => {
      const move = await this.arm.executor.move(parseRequest(moveSchema, request));
      const { angle, peakTrackingError } = await arrival(move);
      return { plan: move.plan, angle, peakTrackingError };
    });
  }

  /** Brakes and holds, and ends all planning. Resolves when the motor is at rest, and rejects if the twin only listens. */
  async stop(): Promise<void> {
    const { executor } = this.arm;
    await executor.stop();
    if (executor.cannotStop) throw toCommandError(executor.cannotStop);
  }

  /** Powers the motor, and holds the present angle. */
  hold(): Promise<void> {
    return this.command(() => this.arm.executor.hold());
  }

  /** Switches active damping on or off. On powers the motor. `status.motion.damping` says what it is doing. */
  damp(on = true): Promise<void> {
    return this.command(async () => this.arm.executor.damp(parseRequest(z.boolean(), on)));
  }

  /** Makes the present angle the zero. */
  zero(): Promise<void> {
    return this.command(() => this.arm.executor.zero());
  }

  /** Puts a force on the tip, in N, until another replaces it. Only a solid takes `force_z`. */
  setLoad(load: Readonly<Load>): void {
    this.arm.setLoad(parse(this.arm.loadSchema, load, "The load is"));
  }

  /** Puts a force on the tip of the simulated motor's arm, in N. The twin must detect it with its sensors. */
  push(push: Readonly<PushFields>): void {
    pushTip(this.arm.motor, parseRequest(pushSchema, push));
  }

  /** Makes the twin and the planner use `mass`, in kg, as the payload; or else what the sensors show. Resolves with it. */
  adoptPayload(mass?: number): Promise<number> {
    return this.command(() => this.arm.adoptPayload(parseRequest(adoptionSchema, { mass }).mass));
  }

  /** Gives tendons and chambers their inputs, by name, as the topic `input` does. With no `t`, they act from now on. */
  setInputs(inputs: Readonly<InputMessage> | readonly Readonly<InputMessage>[]): void {
    this.arm.actuation.take([parse(inputSchema, inputs, "The inputs are")].flat());
  }

  /** Corrects the twin with a sensor's measurement. */
  measure(measured: Measurement | readonly Measurement[]): void {
    this.arm.measure([parse(measurementSchema, measured, "The measurement is")].flat());
  }

  /** Records the arm for a while, and fits the model to it. The twin itself goes on with the model that it has. */
  calibrate(options: TwinCalibrationOptions = {}): Promise<Calibration> {
    return calibrateArm(this.arm, options);
  }

  private async command<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      this.arm.closed.throwIfAborted();
      return await work();
    } catch (error) {
      throw toCommandError(error);
    }
  }
}

function parseRequest<Request>(schema: z.ZodType<Request>, request: unknown): Request {
  try {
    return parse(schema, request, "The command is");
  } catch (error) {
    throw new CommandError("invalid", (error as Error).message);
  }
}
