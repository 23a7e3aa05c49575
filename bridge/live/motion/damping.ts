// Runs active damping on a motor. It is on the main thread, where samples and measurements arrive, so neither a broker
// nor a busy solver delays it. Its pulses are ordinary moves, so the motion controller guards them as it does any other.
import { EventEmitter } from "node:events";
import { type Clock, Silence } from "../../../hardware/clock/clock.ts";
import type { MotionController } from "../../../hardware/motion/controller.ts";
import type { Motor, MotorSample, Setpoint } from "../../../hardware/motor.ts";
import { Damper, DEFAULT_AUTHORITY, LONGEST_DELAY } from "../../../twin/damping/damper.ts";
import { FreezeWatch } from "../../../twin/damping/freeze-watch.ts";
import { holdsFor, type PivotResponse, type Pose } from "../../../twin/damping/response.ts";
import { LONGEST_WINDOW } from "../../../twin/damping/sensor-history.ts";
import { periodOf } from "../../../twin/damping/swing.ts";
import { InputError } from "../../../twin/errors.ts";
import type { Model } from "../../../twin/model/model.ts";
import type { Trajectory } from "../../../twin/planning/trajectory.ts";
import { CHANNEL, CHANNELS, type Measurement } from "../../../twin/sensors/channels.ts";
import { DEGREE } from "../../../twin/units.ts";
import { degrees } from "../../../twin/words.ts";
import type { DampingStatus } from "../../mqtt/messages/status.ts";
import type { DampingFlags, MotionFlags } from "../motor/options.ts";
import { modelToText } from "../planning/model-text.ts";
import type { PlanningTasks } from "../planning/worker.ts";
import { TaskThread } from "../runtime/task-thread.ts";

/** s */
const TICK = 0.005;
const LOOKS_IN_PERIOD = 12;
/** s without a reading, after which the sensors are stale */
const STALE_AFTER = 0.5;
/** s by which a sample on the motor's clock may seem to arrive before it was taken */
const MOST_LEAD = 0.1;
/** periods. A motor that is off its setpoint for so long is not only swinging with the arm. */
const AWAY_FOR = 2;
const RESPONSES_KEPT = 64;
/** While a motor holds, its friction hides a swing from its current. */
const SEEING = [...CHANNELS.keys()].filter((channel) => channel !== CHANNEL.motor_torque);
/** rad. Further, the arm would not answer in proportion. */
const MOST_AUTHORITY = 10 * DEGREE;

/** What damping needs to know of the rest of the twin. */
export interface DampedArm {
  readonly model: Model;
  /** The loads, and the angle at which the present move ends or the motor holds. */
  readonly pose: Pose;
  /** Whether a move is being planned, which damping must not get in the way of. */
  readonly isPlanning: boolean;
}

export interface DampingParts {
  readonly motor: Motor;
  readonly controller: MotionController;
  readonly clock: Clock;
  /** rad */
  readonly authority?: number;
  arm(): DampedArm;
  /** By default `pivotResponse`, in a thread of its own. */
  respond?(model: Model, pose: Pose): Promise<PivotResponse>;
}

export function checkDamping({ damp, dampAuthority = 0, allowMotion }: DampingFlags & MotionFlags): void {
  if (damp && !allowMotion) throw new InputError("--damp moves the motor, so it needs --allow-motion.");
  if (dampAuthority > MOST_AUTHORITY) {
    throw new InputError(`--damp-authority may be ${degrees(MOST_AUTHORITY)} at most, not ${degrees(dampAuthority)}.`);
  }
}

export class Damping extends EventEmitter<{ change: [] }> {
  status: DampingStatus = { state: "off" };
  private readonly parts: DampingParts;
  private readonly silence: Silence;
  private readonly freezes = new FreezeWatch();
  private readonly thread = new TaskThread<PlanningTasks>("planning/worker.js");
  /** absent while it is off or has given up */
  private damper: Damper | undefined;
  private stopTicking: (() => void) | undefined;
  private responses: { model: Model; response: PivotResponse }[] = [];
  private isAsking = false;
  /** The one that the damper has learned its gains on. */
  private model: Model | undefined;
  /** Why it waits for the user's next command. */
  private paused: { readonly reason: string } | undefined;
  /** Each keeps the pivot still for a while. */
  private readonly suspensions = new Set<DampingStatus>();
  private mayEngage = false;
  private engaging: Promise<void> | undefined;
  /** The channels that have come; and whether any came with a time that is not the motor's. */
  private readonly heard = new Set<number>();
  private isUntimely = false;
  /** While pulses run: the angle (rad) that they come back to, and their end. */
  private pulses: { angle: number; over: Promise<void> } | undefined;
  /** s of sensor time: since when the pivot has been at rest, and when to look at the arm again */
  private since = NaN;
  private nextLook = -Infinity;

  constructor(parts: DampingParts) {
    super();
    this.parts = parts;
    this.silence = new Silence(parts.clock);
  }

  /** rad, where the motor will hold when the pulses that are running have ended */
  get restAngle(): number | undefined {
    return this.pulses?.angle;
  }

  /** Resolves when damping is neither switching the motor on nor moving it. */
  async settle(): Promise<void> {
    if (this.engaging) await this.engaging;
    await this.pulses?.over;
  }

  /** Switches an idle motor on, unless it starts with a `pauseReason`. After damping has given up, this starts it afresh. */
  start(pauseReason?: string): void {
    this.mayEngage = true;
    this.paused = undefined;
    if (pauseReason !== undefined) this.pause(pauseReason);
    if (this.damper) return;
    this.renew(this.parts.arm().model);
    this.heard.clear();
    this.freezes.restart();
    this.parts.motor.on("sample", this.onSample);
    this.stopTicking = this.parts.clock.every(TICK, () => this.tick());
    this.tick();
  }

  /** Pulses that have begun run to their end. */
  end(status: DampingStatus = { state: "off" }): void {
    this.damper = undefined;
    this.stopTicking?.();
    this.parts.motor.off("sample", this.onSample);
    this.report(status);
  }

  close(): Promise<void> {
    this.end();
    return this.thread.close();
  }

  /** After a stop or a fault, nothing may move until the user asks again. */
  pause(reason: string): void {
    this.paused = { reason };
    this.mayEngage = false;
  }

  /** For a command that has just come. The function ends the present pause, but not one that has come after the command. */
  prepareResume(): () => void {
    const { paused } = this;
    return (): void => {
      if (this.paused === paused) this.paused = undefined;
    };
  }

  /** Starts no pulses until the function is called. */
  suspend(reason: string): () => void {
    const suspension = waiting(reason);
    this.suspensions.add(suspension);
    return (): void => void this.suspensions.delete(suspension);
  }

  /** `offset` (s) takes their times to the motor's clock. */
  measure(samples: readonly Measurement[], offset = 0): void {
    if (!this.damper) return;
    const now = this.parts.motor.now();
    for (const sample of samples) {
      const channels = SEEING.filter((channel) => sample[CHANNELS[channel]] !== undefined);
      if (channels.length === 0) continue;
      const t = sample.t + offset;
      this.isUntimely = !(t <= now + MOST_LEAD && t >= now - LONGEST_DELAY);
      if (this.isUntimely) continue;
      this.damper.measure({ ...sample, t });
      this.silence.end();
      for (const channel of channels) {
        this.heard.add(channel);
        this.freezes.addReading(channel, t, sample[CHANNELS[channel]] as number);
      }
    }
  }

  private readonly onSample = ({ t, angle, restart }: MotorSample): void => {
    if (restart) {
      this.interrupt();
      // An accelerometer now waits for its bias again, and is not stale.
      this.heard.clear();
      this.freezes.restart();
    } else this.damper?.addAngle(t, angle);
    this.freezes.addAngle(t, angle);
  };

  private renew(model: Model): void {
    this.model = model;
    this.damper = new Damper(this.parts.authority ?? DEFAULT_AUTHORITY);
    this.interrupt();
  }

  private tick(): void {
    if (this.silence.tick() > STALE_AFTER && this.heard.size > 0) {
      this.giveUp(`For ${STALE_AFTER} s, the sensor has sent no reading, or its readings came too late.`);
    } else if (!this.pulses) {
      const arm = this.parts.arm();
      if (arm.model !== this.model) this.renew(arm.model);
      const response = this.responseFor(arm);
      if (response) this.freezes.mode = response;
      const [suspension] = this.suspensions;
      const obstacle = this.motorObstacle(arm) ?? suspension ?? this.sensorObstacle(response);
      if (obstacle) {
        this.interrupt();
        this.report(obstacle);
      } else this.look(response as PivotResponse);
    }
  }

  private motorObstacle({ isPlanning }: DampedArm): DampingStatus | undefined {
    const { controller } = this.parts;
    const refusal = controller.refusal();
    // Whoever sets the zero has a hand on the arm, and does not expect the motor to come on.
    if (this.mayEngage && refusal?.code === "zero-lost") this.pause(refusal.message);
    const paused = this.paused?.reason ?? (this.mayEngage ? undefined : controller.fault);
    if (paused) return { state: "paused", reason: `${paused} Damping goes on after the next command to move or hold.` };
    if (isPlanning || refusal?.code === "busy") return waiting();
    if (refusal) return waiting(refusal.message);
    const engages = this.mayEngage && (controller.state === "idle" || controller.fault !== undefined);
    this.mayEngage = false;
    if (engages) this.engaging = this.engage();
    return engages || controller.state !== "holding" ? waiting() : undefined;
  }

  private async engage(): Promise<void> {
    await this.parts.controller.hold().catch((error: Error) => this.pause(error.message));
    this.engaging = undefined;
  }

  private sensorObstacle(response: PivotResponse | undefined): DampingStatus | undefined {
    if (this.heard.size === 0) {
      const clock = "The sensor's times are not on the angle's clock, or are over 0.5 s late.";
      return waiting(
        this.isUntimely ? clock : "No sensor has sent a reading. Damping needs one that measures the swing.",
      );
    }
    if (!response) return waiting();
    if ([...this.heard].some((channel) => response.sensitivities[channel])) return undefined;
    return waiting(`At this angle the swing does not show in ${[...this.heard].map((k) => CHANNELS[k]).join(", ")}.`);
  }

  private responseFor({ model, pose }: DampedArm): PivotResponse | undefined {
    const known = this.responses.find((entry) => entry.model === model && holdsFor(entry.response, pose));
    if (!known && !this.isAsking && this.heard.size > 0 && Number.isFinite(pose.angle)) void this.ask(model, pose);
    return known?.response;
  }

  private async ask(model: Model, pose: Pose): Promise<void> {
    this.isAsking = true;
    try {
      const response = await (this.parts.respond?.(model, pose) ??
        this.thread.run("respond", [modelToText(model), pose]));
      this.responses = [{ model, response }, ...this.responses.slice(0, RESPONSES_KEPT - 1)];
    } catch (error) {
      if (this.damper) this.giveUp((error as Error).message);
    } finally {
      this.isAsking = false;
    }
  }

  private look(response: PivotResponse): void {
    const { motor, controller } = this.parts;
    const [damper, now, period] = [this.damper as Damper, motor.now(), periodOf(response)];
    if (Number.isNaN(this.since)) this.since = now;
    const { limits, earliestStart: start } = controller;
    const { angle, torque } = controller.holding as Setpoint;
    // A soft position loop swings with the arm. A move that began far from the setpoint would end there.
    const isAway = controller.startAngle !== angle;
    if (isAway && now - Math.max(this.since, this.nextLook) > AWAY_FOR * period) {
      damper.interrupt();
      this.report(waiting("The motor is too far from the angle that it holds. Send a hold or a move."));
    }
    if (isAway || now < this.nextLook) return;
    this.nextLook = now + period / LOOKS_IN_PERIOD;
    const trajectory = damper.decide({ since: this.since, start, angle, torque, limits, response });
    if (trajectory) this.pulses = { angle, over: this.run(trajectory, damper) };
    const isSlow = !damper.hasReadings && now - this.since > LONGEST_DELAY + 2 * LONGEST_WINDOW * period;
    if (damper.failure) this.giveUp(damper.failure);
    else if (isSlow)
      this.report(waiting(`The sensor is too slow. This arm needs ${Math.ceil(3 / period)} Hz or more.`));
    else if (damper.isActing) this.report({ state: "acting" });
    else this.report(this.frozenSensor(response) ?? { state: "watching" });
  }

  /** One sensor that works is enough. */
  private frozenSensor({ sensitivities }: PivotResponse): DampingStatus | undefined {
    const seeing = [...this.heard].filter((channel) => sensitivities[channel]);
    if (!seeing.every((channel) => this.freezes.isFrozen(channel))) return undefined;
    const names = seeing.map((channel) => CHANNELS[channel]).join(", ");
    return waiting(`The sensor seems frozen: ${names} kept one value while the arm moved, so no swing can be seen.`);
  }

  private async run(trajectory: Trajectory, damper: Damper): Promise<void> {
    try {
      const { start, done } = await this.parts.controller.execute(trajectory);
      damper.started(start);
      const { outcome, waited } = await done;
      if (outcome !== "completed") this.interrupt();
      else this.since = start + waited + trajectory.timeStep * (trajectory.angle.length - 1);
    } catch (error) {
      if (this.damper) this.giveUp((error as Error).message);
    } finally {
      this.pulses = undefined;
    }
  }

  private interrupt(): void {
    this.damper?.interrupt();
    this.since = NaN;
    this.nextLook = -Infinity;
  }

  private giveUp(reason: string): void {
    this.end({ state: "gave_up", reason: `Damping has given up. ${reason}` });
  }

  private report(status: DampingStatus): void {
    if (status.state === this.status.state && status.reason === this.status.reason) return;
    this.status = status;
    this.emit("change");
  }
}

/** A wait that ends by itself needs no reason. */
const waiting = (reason?: string): DampingStatus => ({ state: "waiting", reason });
