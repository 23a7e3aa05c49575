// A motor that is itself on MQTT: its angles come on one topic, and its setpoints go out on another.
import { EventEmitter } from "node:events";
import type { Clock } from "../../../hardware/clock/clock.ts";
import { ClockFit } from "../../../hardware/clock/fit.ts";
import { SETPOINT_PERIOD } from "../../../hardware/motion/course.ts";
import { createLink, type Drive, type Motor, type MotorEvents, type Setpoint } from "../../../hardware/motor.ts";
import { STREAMED_TIMING, Streamer } from "../../../hardware/serial/streamer.ts";
import { SampleCounts } from "../../../twin/estimator/counts.ts";
import { LATE_WINDOW, Screen } from "../../../twin/estimator/screen.ts";
import type { Sample } from "../../../twin/estimator/track.ts";
import type { SetpointMessage } from "../../mqtt/messages/outputs.ts";

export class MqttMotor extends EventEmitter<MotorEvents> implements Motor {
  readonly link = createLink();
  readonly drive: Drive;
  /** rad, to be taken off each angle that arrives */
  zero = 0;
  private readonly clock: Clock;
  private readonly publish: (setpoint: SetpointMessage) => void;
  private readonly fit = new ClockFit();
  private readonly streamer = new Streamer(this);
  /** A wild angle must not become the place where the motor is told to hold. */
  private screen: Screen | undefined;
  private restart = false;
  /** N·m, the feed-forward torque last sent: taking it away would let the arm sag */
  private torque = 0;
  private stopTicking: (() => void) | undefined;

  constructor(clock: Clock, publish: (setpoint: SetpointMessage) => void) {
    super();
    this.clock = clock;
    this.publish = publish;
    this.drive = {
      ...STREAMED_TIMING,
      limits: {},
      engage: async (): Promise<void> => this.holdHere(),
      send: (setpoints): void => this.enqueue(setpoints),
    };
  }

  /** Takes a sample as the motor published it. */
  receive(sample: Sample): void {
    const { screen } = this;
    if (!screen) {
      this.screen = new Screen([sample], new SampleCounts());
      return;
    }
    const { clockStart, track } = screen;
    const before = track.newest;
    screen.push(sample, before.t);
    track.forgetBefore(before.t - LATE_WINDOW);
    if (screen.successors) this.screen = new Screen(screen.successors, new SampleCounts());
    if (screen.successors || screen.clockStart !== clockStart) {
      this.fit.reset();
      this.endStream();
      this.restart = true;
      this.torque = 0;
      this.emit("fault", "The motor's angle or clock jumped.");
    }
    if (screen.successors || track.newest !== before) this.announce();
  }

  /** The broker is away. What was queued is never sent. */
  disconnect(): void {
    this.endStream();
    Object.assign(this.link, { state: "lost", detail: "The broker was lost, and no angle has come since." });
    this.emit("link", this.link);
  }

  now(): number {
    return this.fit.sensorTime(this.clock.now());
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

  private announce(): void {
    const { t, angle } = (this.screen as Screen).track.newest;
    this.fit.observe(t, this.clock.now());
    if (this.link.state !== "up") {
      Object.assign(this.link, { state: "up", detail: undefined });
      this.emit("link", this.link);
    }
    this.emit("sample", { t, angle: angle - this.zero, restart: this.restart });
    this.restart = false;
  }

  private holdHere(): void {
    this.endStream();
    const angle = (this.screen as Screen).track.newest.angle - this.zero;
    this.tell({ t: this.now(), angle, velocity: 0, torque: this.torque });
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
    if (!setpoint || !this.screen) return;
    this.torque = setpoint.torque;
    this.publish({ ...setpoint, t: this.screen.origin + setpoint.t, angle: setpoint.angle + this.zero });
  }
}
