// One arm on the main thread: it joins a motor, a solver and the broker.

import { systemClock } from "../../hardware/clock/clock.ts";
import { TimeRebuilder } from "../../hardware/clock/rebuild.ts";
import type { Motor } from "../../hardware/motor.ts";
import type { Input } from "../../twin/lockstep/input.ts";
import type { Recorder } from "../files/recording.ts";
import type { Connection } from "../mqtt/connection.ts";
import { Inbox } from "../mqtt/inbox.ts";
import type { Payload } from "../mqtt/messages/catalogue.ts";
import { decode } from "../mqtt/messages/decode.ts";
import { angleSchema, loadSchema, measurementSchema } from "../mqtt/messages/inputs.ts";
import type { StateSample } from "../mqtt/messages/outputs.ts";
import { type OnlineStatus, STATUS_PERIOD, statusSchema } from "../mqtt/messages/status.ts";
import { type TopicName, topicOf } from "../mqtt/messages/topics.ts";
import { Health, type Parts } from "./health.ts";
import { InputQueue } from "./input-queue.ts";
import { Commands } from "./motion/commands.ts";
import type { CommandExecutor } from "./motion/executor.ts";
import { MqttMotor } from "./motion/mqtt-motor.ts";
import { deferred } from "./runtime/deferred.ts";
import type { SolverPool } from "./solver/pool.ts";
import type { FromSolver, Report, SolverSettings, ToSolver } from "./solver/protocol.ts";

/** More states than this at once go out as one array: a 50 Hz sensor releases ten. */
const MOST_SINGLES = 12;

export interface ArmSetup {
  readonly id: string;
  readonly source: string;
  readonly settings: SolverSettings;
  readonly connection: Connection;
  /** It may be the same one. On its own, no flood of samples can come between a `stop` and the motor. */
  readonly commandConnection: Connection;
  readonly recorder?: Recorder;
  readonly onStatus: (status: OnlineStatus, state: StateSample | undefined) => void;
}

export class Arm {
  private readonly setup: ArmSetup;
  private readonly health = new Health(systemClock);
  private readonly inbox = new Inbox(systemClock, (problem) => this.health.noteProblem(problem));
  private readonly queue = new InputQueue(systemClock, (inputs) => this.deliver(inputs));
  private readonly rebuilder = new TimeRebuilder();
  private readonly opened = deferred();
  private readonly toSolver: (message: ToSolver) => void;
  private parts: Parts | undefined;
  private geometry = "";
  private report!: Report;
  private reportIsDue = false;
  private stopReporting: (() => void) | undefined;
  /** rad, the MQTT motor's zero as the solver knows it */
  private zero = 0;

  /** Resolves when the solver is ready, which must be before a motor's samples begin to pile up. */
  static async open(setup: ArmSetup, pool: SolverPool): Promise<Arm> {
    const arm = new Arm(setup, pool);
    await Promise.race([arm.opened.promise, pool.failure]);
    return arm;
  }

  private constructor(setup: ArmSetup, pool: SolverPool) {
    this.setup = setup;
    this.toSolver = pool.attach((message) => this.fromSolver(message));
    this.toSolver({ kind: "open", settings: setup.settings });
  }

  /** Starts to follow a motor. Resolves once the arm is subscribed, and has said that it is running. */
  async follow(motor: Motor, executor: CommandExecutor): Promise<void> {
    const { source, settings, recorder, connection } = this.setup;
    this.parts = { source, settings, recorder, executor, link: motor.link, queue: this.queue, inbox: this.inbox };
    await Promise.all([this.takeSamples(motor), this.takeCommands(executor), this.watchForDuplicateId()]);
    connection.on("up", () => {
      this.health.noteProblem("The broker is back. What was sent while it was away is lost.");
      this.introduce();
    });
    executor.on("change", () => this.publishStatus());
    this.stopReporting = systemClock.every(STATUS_PERIOD, () => this.requestReport());
    this.introduce();
  }

  close(): void {
    this.stopReporting?.();
    this.parts = undefined;
  }

  private async takeSamples(motor: Motor): Promise<void> {
    const { connection } = this.setup;
    const [angle, load, measurement] = [this.topic("angle"), this.topic("load"), this.topic("measurement")];
    const isOnMqtt = motor instanceof MqttMotor;
    connection.on("down", () => {
      this.health.noteProblem("The broker was lost. States are dropped until it is back.");
      if (isOnMqtt) motor.disconnect();
    });
    connection.on("message", (topic, payload, retained) => {
      if (topic === angle && isOnMqtt) this.takeAngles(motor, payload, retained);
      else if (topic === load) this.takeLoad(payload);
      else if (topic === measurement) this.takeMeasurements(payload, retained);
    });
    if (!isOnMqtt) {
      motor.on("sample", ({ t, angle, restart }) => this.pushAngles([{ kind: "angle", t, angle }], restart));
    }
    await connection.subscribe(isOnMqtt ? [angle, load, measurement] : [load, measurement]);
  }

  private async takeCommands(executor: CommandExecutor): Promise<void> {
    const { commandConnection } = this.setup;
    const commands = new Commands(executor, this.inbox, (reply) => this.publish("reply", reply));
    const command = this.topic("command");
    commandConnection.on("down", () => executor.abort("The broker was lost, so no stop could have got through."));
    commandConnection.on("message", (topic, payload, retained) => {
      if (topic === command) void commands.receive(payload, retained);
    });
    await commandConnection.subscribe([command], true);
  }

  /** A stored status may be a dead twin's, and so may `offline`. Any other that is not ours is a living one's. */
  private async watchForDuplicateId(): Promise<void> {
    const { connection, id } = this.setup;
    const status = this.topic("status");
    connection.on("message", (topic, payload, retained) => {
      if (topic !== status || retained || payload.includes(this.health.instance)) return;
      const theirs = decode(statusSchema, payload);
      if (!theirs.ok || theirs.value.state === "offline") return;
      this.health.noteProblem(
        `Another twin on this broker has the id "${id}". Their states are mixed, and both take each command. Give each its own --id.`,
      );
    });
    // A broker's access rules may let us publish there and no more.
    await connection.subscribe([status]).catch(() => {});
  }

  private takeAngles(motor: MqttMotor, payload: Buffer, retained: boolean): void {
    const message = this.inbox.takeFresh("angle", angleSchema, payload, retained);
    if (message === undefined) return;
    const samples =
      typeof message === "number"
        ? this.rebuilder.push(message, performance.timeOrigin / 1000 + systemClock.now())
        : listOf(message);
    const { zero } = motor;
    this.pushAngles(
      samples.map(({ t, angle }) => ({ kind: "angle", t, angle: angle - zero })),
      zero !== this.zero,
    );
    this.zero = zero;
    for (const sample of samples) motor.receive(sample);
  }

  private pushAngles(angles: Input[], restart: boolean): void {
    if (angles.length > 0) this.health.noteAngle();
    const { overflowed } = this.queue;
    this.queue.push(restart ? [{ kind: "restart" }, ...angles] : angles);
    if (this.queue.overflowed === overflowed) return;
    this.health.noteProblem("The twin could not keep up. It gave up its backlog, and started again from rest.");
  }

  private takeLoad(payload: Buffer): void {
    const load = this.inbox.take("load", loadSchema, payload);
    if (!load) return;
    const { force_x: x = 0, force_y: y = 0 } = load;
    this.queue.push([{ kind: "load", x, y }]);
    this.parts?.executor.setTipForce([x, y]);
  }

  private takeMeasurements(payload: Buffer, retained: boolean): void {
    const message = this.inbox.takeFresh("measurement", measurementSchema, payload, retained);
    if (message) this.queue.push(listOf(message).map((sample) => ({ kind: "measurement", sample })));
  }

  private deliver(inputs: Input[]): void {
    this.toSolver({ kind: "inputs", inputs });
    this.setup.recorder?.write(inputs);
  }

  private fromSolver(message: FromSolver): void {
    switch (message.kind) {
      case "states":
        if (message.done) this.queue.release();
        this.publishStates(message.states);
        break;
      case "shape":
        this.setup.connection.stream(this.topic("shape"), message.shape);
        break;
      case "alarm":
        this.publish("alarm", message.alarm);
        break;
      case "diverged":
        this.diverged(message.message, message.isUnloaded);
        break;
      case "report":
        this.report = message.report;
        this.reportIsDue = false;
        this.publishStatus();
        break;
      case "opened":
        this.geometry = message.geometry;
        this.report = message.report;
        this.opened.resolve();
    }
  }

  private diverged(message: string, isUnloaded: boolean): void {
    if (isUnloaded) this.parts?.executor.setTipForce([0, 0]);
    const isNews = !this.health.hasJustDiverged;
    this.health.noteDivergence(message);
    this.parts?.executor.abort("The twin diverged, so it could no longer watch over the move.");
    if (isNews) this.publishStatus();
  }

  private publishStates(states: readonly string[]): void {
    const { connection } = this.setup;
    const topic = this.topic("state");
    if (states.length <= MOST_SINGLES) {
      for (const state of states) if (!connection.stream(topic, state)) this.health.unpublished++;
    } else if (!connection.stream(topic, `[${states.join(",")}]`)) this.health.unpublished += states.length;
  }

  private requestReport(): void {
    // A solver that is too busy to answer must not silence the status that says so.
    if (this.reportIsDue) this.publishStatus();
    else this.toSolver({ kind: "report" });
    this.reportIsDue = true;
  }

  private introduce(): void {
    this.setup.connection.publish(this.topic("geometry"), this.geometry, true);
    this.publishStatus();
  }

  private publishStatus(): void {
    if (!this.parts) return;
    const status = this.health.status(this.parts, this.report);
    this.publish("status", status, true);
    this.setup.onStatus(status, this.report.state);
  }

  private publish<Name extends TopicName>(name: Name, message: Payload<Name>, retain = false): void {
    this.setup.connection.publish(this.topic(name), JSON.stringify(message), retain);
  }

  private topic(name: TopicName): string {
    return topicOf(this.setup.id, name);
  }
}

function listOf<Item>(message: Item | Item[]): Item[] {
  return Array.isArray(message) ? message : [message];
}
