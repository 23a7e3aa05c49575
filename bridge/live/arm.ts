// One arm on the main thread. It passes a motor's angles and the other inputs to a solver, and tells what comes back.

import { EventEmitter } from "node:events";
import type { Clock } from "../../hardware/clock/clock.ts";
import type { SensorBoard } from "../../hardware/drivers/sensor-board.ts";
import type { Motor, MotorSample } from "../../hardware/motor.ts";
import { type IntakeOptions, SensorIntake } from "../../hardware/sensors/intake.ts";
import { SimulatedMotor } from "../../hardware/simulation/simulated-motor.ts";
import { InputError } from "../../twin/errors.ts";
import type { Sample } from "../../twin/estimator/track.ts";
import type { Input } from "../../twin/lockstep/input.ts";
import { coordinatesOf, type Model } from "../../twin/model/model.ts";
import type { Present } from "../../twin/planning/moving-start.ts";
import type { Measurement } from "../../twin/sensors/channels.ts";
import type { Recorder } from "../files/recording.ts";
import { Inbox } from "../mqtt/inbox.ts";
import { type Load, loadSchema, type MeasurementSample, planeLoadSchema } from "../mqtt/messages/inputs.ts";
import type { AlarmMessage } from "../mqtt/messages/outputs.ts";
import { type OnlineStatus, STATUS_PERIOD } from "../mqtt/messages/status.ts";
import { Actuation, type ActuationOptions } from "./actuation.ts";
import { Health, type Parts } from "./health.ts";
import { InputQueue } from "./input-queue.ts";
import { CommandError } from "./motion/errors.ts";
import type { CommandExecutor } from "./motion/executor.ts";
import { MqttMotor } from "./motion/mqtt-motor.ts";
import { cannotCarry, prepareModel, withPayload } from "./payload.ts";
import { type Deferred, deferred } from "./runtime/deferred.ts";
import type { Solver } from "./solver/pool.ts";
import type { FromSolver, Report, SolverSettings } from "./solver/protocol.ts";

/** s */
const POLL_PERIOD = 0.01;

export interface ArmSetup {
  readonly source: string;
  readonly settings: SolverSettings;
  readonly solver: Solver;
  readonly motor: Motor;
  readonly executor: CommandExecutor;
  readonly recorder?: Recorder;
  readonly clock: Clock;
  readonly stopOnContact?: boolean;
  /** By default `prepareModel`. */
  readonly prepare?: typeof prepareModel;
  readonly actuation?: ActuationOptions & { readonly demoMotion?: boolean };
  readonly sensors?: IntakeOptions;
  readonly sensorBoard?: SensorBoard;
}

/** States and shapes stay JSON, since most go straight to a topic. */
interface ArmEvents {
  inputs: [inputs: readonly Input[]];
  states: [states: readonly string[]];
  shape: [shape: string];
  alarm: [alarm: AlarmMessage];
  status: [status: OnlineStatus];
}

export class Arm extends EventEmitter<ArmEvents> {
  /** Its model has the payload that was last adopted. */
  settings: SolverSettings;
  readonly motor: Motor;
  readonly executor: CommandExecutor;
  readonly health: Health;
  readonly inbox: Inbox;
  readonly actuation: Actuation;
  /** JSON */
  readonly geometry: string;
  latestState: string | undefined;
  hasMeasured = false;
  isLoaded = false;
  private readonly clock: Clock;
  private readonly solver: Solver;
  private readonly queue: InputQueue;
  private readonly intake: SensorIntake;
  private readonly parts: Parts;
  private readonly closing = new AbortController();
  private readonly stopReporting: () => void;
  /** Who waits for the twin's present state, in the order of asking. */
  private readonly askers: ((present: Present | undefined) => void)[] = [];
  private readonly stopOnContact: boolean;
  private readonly prepare: typeof prepareModel;
  /** While a contact keeps damping from acting. */
  private releaseDamping: (() => void) | undefined;
  private isAdopting = false;
  /** The solver's answer to the latest payload: why it refuses it, if it does. */
  private carried: Deferred<string | undefined> | undefined;
  private report: Report;
  private reportIsDue = false;

  constructor(setup: ArmSetup) {
    super();
    const { source, settings, solver, motor, executor, recorder, clock } = setup;
    this.settings = settings;
    this.motor = motor;
    this.executor = executor;
    this.clock = clock;
    this.solver = solver;
    this.stopOnContact = setup.stopOnContact === true;
    this.prepare = setup.prepare ?? prepareModel;
    this.geometry = solver.geometry;
    this.report = solver.firstReport;
    this.health = new Health(clock);
    this.inbox = new Inbox(clock, (problem) => this.health.noteProblem(problem));
    this.queue = new InputQueue(clock, (inputs) => {
      solver.send({ kind: "inputs", inputs });
      recorder?.write(inputs);
    });
    const actuation = new Actuation(settings.model, motor, setup.actuation ?? {}, (inputs) => this.push(inputs));
    this.actuation = actuation;
    executor.followInputs(actuation.latest);
    executor.followTwin(() => this.present());
    const { sensorBoard } = setup;
    this.intake = new SensorIntake(settings.model, setup.sensors);
    if (sensorBoard)
      sensorBoard.onSamples = (samples) => this.pushMeasurements(this.intake.fromPort(samples, this.now()));
    this.parts = {
      intake: this.intake,
      sensorBoard,
      source,
      isSimulated: motor instanceof SimulatedMotor,
      settings,
      actuation,
      isFixed: setup.actuation?.fixedAngle !== undefined,
      recorder,
      executor,
      link: motor.link,
      queue: this.queue,
      inbox: this.inbox,
    };

    solver.listen((message) => this.closed.aborted || this.fromSolver(message));
    executor.on("change", () => this.announceStatus());
    // Angles from MQTT reach the solver as they came, through `pushAngles`, unless gears need their turns counted first.
    if (!(motor instanceof MqttMotor) || motor.isGeared) motor.on("sample", (sample) => this.takeSample(sample));
    this.stopReporting = clock.every(STATUS_PERIOD, () => this.requestReport());
  }

  get status(): OnlineStatus {
    return this.health.status(this.parts, this.report);
  }

  get loadSchema(): typeof loadSchema {
    return this.settings.model.solid ? loadSchema : planeLoadSchema;
  }

  get closed(): AbortSignal {
    return this.closing.signal;
  }

  pushAngles(samples: readonly Sample[], restart: boolean): void {
    if (samples.length > 0) this.health.noteAngle();
    if (restart) this.intake.restart();
    for (const { t, angle } of samples) this.intake.followAngle(t, angle);
    const angles = samples.map(({ t, angle }): Input => ({ kind: "angle", t, angle }));
    this.push(restart ? [{ kind: "restart" }, ...angles] : angles);
  }

  /** N */
  setLoad({ force_x: x = 0, force_y: y = 0, force_z: z = 0 }: Load): void {
    this.noteLoad(x, y, z);
    this.push([{ kind: "load", x, y, ...(z !== 0 && { z }) }]);
  }

  /** Takes what a message or a program brings. */
  measure(samples: readonly MeasurementSample[]): void {
    this.pushMeasurements(this.intake.fromMessage(samples, this.now()));
  }

  /** What the user should put right about the sensors, as sentences. */
  get sensorDoubt(): string | undefined {
    return this.parts.sensorBoard?.problem ?? this.intake.doubt;
  }

  /** kg, the whole payload; by default what the sensors show. Resolves with it once the planner and the solver have it. */
  async adoptPayload(mass?: number): Promise<number> {
    if (this.isAdopting) throw new CommandError("busy", "Another payload is being adopted.");
    const model = withPayload(this.settings, this.report, mass);
    this.isAdopting = true;
    try {
      await this.executor.changeModel(
        model,
        (pose) => this.prepare(model, pose, this.closed),
        () => this.handOver(model),
      );
    } finally {
      this.isAdopting = false;
    }
    return model.payload;
  }

  /** Resolves once `condition` holds or `timeout` seconds have passed, and rejects if the arm is closed first. */
  waitFor(condition: () => boolean, timeout: number): Promise<void> {
    const end = this.clock.now() + timeout;
    return new Promise((resolve, reject) => {
      const check = (): void => {
        if (this.closed.aborted) reject(this.closed.reason);
        else if (condition() || this.clock.now() >= end) resolve();
        else return;
        stopChecking();
      };
      const stopChecking = this.clock.every(POLL_PERIOD, check);
      check();
    });
  }

  /** Brings a move to a controlled stop first, during which the states go on. */
  async close(): Promise<void> {
    try {
      await this.executor.close();
    } finally {
      this.stopReporting();
      this.closing.abort(new CommandError("not_allowed", "The twin has been closed."));
      this.carried?.reject(this.closed.reason);
    }
  }

  /** Gives the solver the model's payload, and rejects if it cannot take it. */
  private async handOver(model: Model): Promise<void> {
    const { settings } = this;
    this.closed.throwIfAborted();
    this.settings = { ...settings, model };
    this.carried = deferred();
    this.push([{ kind: "payload", mass: model.payload }]);
    const refusal = await this.carried.promise;
    if (refusal === undefined) return;
    this.settings = settings;
    throw cannotCarry(model, refusal);
  }

  /** With its time on the motor's clock. */
  private async present(): Promise<Present | undefined> {
    const present = await new Promise<Present | undefined>((resolve) => {
      this.askers.push(resolve);
      this.solver.send({ kind: "present" });
    });
    return present && { ...present, t: present.t + this.motorTimeOffset };
  }

  /** s, by which the motor's clock is ahead of the twin's */
  private get motorTimeOffset(): number {
    const { motor } = this;
    return motor instanceof MqttMotor && !motor.isGeared ? motor.timeOffset : 0;
  }

  /** s, on the twin's clock */
  private now(): number {
    return this.motor.now() - this.motorTimeOffset;
  }

  private pushMeasurements(samples: readonly Measurement[]): void {
    if (samples.length === 0) return;
    this.hasMeasured = true;
    this.executor.damping.measure(samples, this.motorTimeOffset);
    this.push(samples.map((sample) => ({ kind: "measurement", sample })));
  }

  private takeSample(sample: MotorSample): void {
    try {
      this.actuation.follow(sample);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.health.noteProblem(error.message);
    }
    this.pushAngles([sample], sample.restart);
    const { measurements } = sample;
    if (!measurements) return;
    const { intake, parts } = this;
    this.pushMeasurements(parts.isSimulated ? intake.fromSimulation(measurements) : intake.fromMotor(measurements));
  }

  private push(inputs: readonly Input[]): void {
    if (this.closed.aborted) return;
    const { overflowed } = this.queue;
    this.queue.push(inputs);
    if (this.queue.overflowed > overflowed) {
      this.health.noteProblem(
        "The twin could not keep up. It dropped the samples that were waiting, and started again from rest.",
      );
    }
    this.emit("inputs", inputs);
  }

  private noteLoad(x: number, y: number, z: number): void {
    this.isLoaded = x !== 0 || y !== 0 || z !== 0;
    this.executor.setTipForce(coordinatesOf(z === 0 ? [x, y] : [x, y, z]));
  }

  private fromSolver(message: FromSolver): void {
    switch (message.kind) {
      case "states":
        if (message.done) this.queue.release();
        this.latestState = message.states.at(-1) ?? this.latestState;
        this.emit("states", message.states);
        break;
      case "shape":
        this.emit("shape", message.shape);
        break;
      case "alarm":
        if (this.stopOnContact && message.alarm.name === "contact") this.followContact(message.alarm.active);
        this.emit("alarm", message.alarm);
        break;
      case "contact":
        if (this.stopOnContact) {
          this.executor.abortMove(
            `The tip touched something, with a force of ${Number(message.force.toPrecision(2))} N.`,
          );
        }
        break;
      case "diverged":
        this.diverged(message.message, message.isUnloaded);
        break;
      case "carried":
        this.carried?.resolve(message.refusal);
        break;
      case "present": {
        const { present, payload } = message;
        // Another payload has other modes, so a state from before an adoption means nothing to the planner.
        const isOutdated = present && payload !== this.settings.model.payload;
        this.askers.shift()?.(isOutdated ? { ...present, state: undefined, isMeasured: false } : present);
        break;
      }
      case "report":
        this.report = message.report;
        if (this.report.tipPose) this.intake.followTwin(this.report.tipPose);
        this.reportIsDue = false;
        this.announceStatus();
    }
  }

  private followContact(isTouched: boolean): void {
    this.releaseDamping?.();
    const reason = "Something touches the tip. If it is a payload, adopt it.";
    this.releaseDamping = isTouched ? this.executor.damping.suspend(reason) : undefined;
  }

  private diverged(message: string, isUnloaded: boolean): void {
    if (isUnloaded) this.noteLoad(0, 0, 0);
    const isNews = !this.health.hasJustDiverged;
    this.health.noteDivergence(message);
    this.executor.abort("The twin diverged, so it could no longer monitor the move.");
    if (isNews) this.announceStatus();
  }

  private requestReport(): void {
    // A solver that is too busy to answer must not silence the status that says so.
    if (this.reportIsDue) this.announceStatus();
    else this.solver.send({ kind: "report" });
    this.reportIsDue = true;
  }

  private announceStatus(): void {
    if (this.closed.aborted) return;
    const alarm = this.health.watchSilence(this.parts, this.report);
    if (alarm) this.emit("alarm", alarm);
    this.emit("status", this.status);
  }
}
