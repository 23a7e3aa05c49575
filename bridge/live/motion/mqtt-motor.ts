// A motor that is itself on MQTT: its angles come on one topic, and its setpoints go out on another.
import { EventEmitter } from "node:events";
import type { Clock } from "../../../hardware/clock/clock.ts";
import { Sampler, type SensorSample } from "../../../hardware/clock/sampler.ts";
import { SETPOINT_PERIOD } from "../../../hardware/motion/course.ts";
import { createLink, type Drive, type Motor, type MotorEvents, type Setpoint } from "../../../hardware/motor.ts";
import { STREAMED_TIMING, Streamer } from "../../../hardware/serial/streamer.ts";
import type { Sample } from "../../../twin/estimator/track.ts";
import type { SetpointMessage } from "../../mqtt/messages/outputs.ts";

export class MqttMotor extends EventEmitter<MotorEvents> implements Motor {
  readonly link = createLink();
  readonly drive: Drive;
  /** rad, to be taken off each angle that arrives */
  zero = 0;
  private readonly clock: Clock;
  private readonly publish: (setpoint: SetpointMessage) => void;
  private readonly streamer = new Streamer(this);
  /** A wild angle must not become the place where the motor is told to hold. */
  private readonly sampler: Sampler;
  /** rad, the latest that is believed, before the zero is taken off */
  private angle = NaN;
  private restart = false;
  /** N·m, the feed-forward torque last sent: taking it away would let the arm sag */
  private torque = 0;
  private stopTicking: (() => void) | undefined;

  constructor(clock: Clock, publish: (setpoint: SetpointMessage) => void) {
    super();
    this.clock = clock;
    this.publish = publish;
    this.sampler = new Sampler({ gearRatio: 1, angleWraps: true, reorders: true }, clock, { rejected: 0 }, (sample) =>
      this.announce(sample),
    );
    this.drive = {
      ...STREAMED_TIMING,
      limits: {},
      engage: async (): Promise<void> => this.holdHere(),
      send: (setpoints): void => this.enqueue(setpoints),
    };
  }

  /** Takes a sample as the motor published it. */
  receive({ t, angle }: Sample): void {
    this.sampler.push({ time: t, angle });
  }

  /** The broker is away. What was queued is never sent. */
  disconnect(): void {
    this.endStream();
    Object.assign(this.link, { state: "lost", detail: "The broker was lost, and no angle has come since." });
    this.emit("link", this.link);
  }

  now(): number {
    return this.sampler.now();
  }

  shiftZero(shift: number): void {
    this.tell(this.endStream());
    this.zero += shift;
    this.restart = true;
  }

  async close(): Promise<void> {
    this.tell(this.endStream());
    this.link.state = "closed";
  }

  private announce({ t, angle, restart }: SensorSample): void {
    this.angle = angle;
    if (restart) {
      this.endStream();
      this.restart = true;
      this.torque = 0;
      this.emit("fault", "The motor's angle or clock jumped.");
    }
    if (this.link.state !== "up") {
      Object.assign(this.link, { state: "up", detail: undefined });
      this.emit("link", this.link);
    }
    this.emit("sample", { t, angle: angle - this.zero, restart: this.restart });
    this.restart = false;
  }

  private holdHere(): void {
    this.endStream();
    this.tell({ t: this.now(), angle: this.angle - this.zero, velocity: 0, torque: this.torque });
  }

  private enqueue(setpoints: readonly Setpoint[]): void {
    if (this.link.state !== "up") return;
    this.streamer.send(setpoints);
    this.stopTicking ??= this.clock.every(SETPOINT_PERIOD, () => this.tell(this.streamer.next()));
  }

  /** Returns the setpoint that leaves the motor at rest, if it was moving. */
  private endStream(): Setpoint | undefined {
    this.stopTicking?.();
    this.stopTicking = undefined;
    return this.streamer.end();
  }

  /** In the motor's own frame, and on its own clock. */
  private tell(setpoint: Setpoint | undefined): void {
    if (!setpoint) return;
    this.torque = setpoint.torque;
    this.publish({ ...setpoint, t: setpoint.t - this.sampler.timeOffset, angle: setpoint.angle + this.zero });
  }
}
