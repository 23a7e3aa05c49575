import { EventEmitter } from "node:events";
import type { Limits, Trajectory } from "../../twin/planning/trajectory.ts";
import { degrees } from "../../twin/words.ts";
import { type Clock, Silence, systemClock } from "../clock/clock.ts";
import type { Drive, Link, Motor, MotorSample } from "../motor.ts";
import { Execution, type MoveResult } from "./execution.ts";
import { checkTrajectory, tightest, withHeadroom } from "./limits.ts";
import { Refusal } from "./refusal.ts";

export type { MoveResult };

/** s: the angle is stale when the motor has been silent for this long... */
const STALE_AFTER = 0.25;
/** ...or this process has not looked for this long. */
const LONGEST_PAUSE = 1;
/** Streamed setpoints may run on past a silent motor for this long (s), which is two lost replies, or this far (rad). */
const BLIND_TIME = 0.13;
const BLIND_TRAVEL = 0.05;
/** rad: how far from the motor a trajectory may start */
const START_TOLERANCE = 0.02;
/** rad */
const DEFAULT_TRACKING_ERROR = Math.PI / 18;
/** s: the measured speed is a difference over this long */
const SPEED_WINDOW = 0.02;
const TICK = 0.01;

export interface MotionOptions {
  /** Whether the user has allowed motion. Without it nothing is ever sent to the motor. */
  readonly allowMotion: boolean;
  readonly limits?: Limits;
  /** rad: a motor further than this from its setpoint is stopped; 10° by default */
  readonly maxTrackingError?: number;
  readonly clock?: Clock;
}

/** `idle`: we are not in charge of the motor, which does whatever it did before. */
export type MotionState = "idle" | "engaging" | "holding" | "moving" | "stopping";

/** A move that has begun. */
export interface Move {
  /** s, the sensor time of the trajectory's first row */
  readonly start: number;
  /** Settles when the motor is at rest or out of reach. It never rejects. */
  readonly done: Promise<MoveResult>;
}

interface Engaging {
  /** Why what was to follow must not. */
  cancelled?: string;
  /** Settles when the device has been engaged, or has failed to be. */
  over?: Promise<unknown>;
}

/** The one way to move a motor. It refuses what is unsafe, and ends every fault in a stop that holds the arm up. */
export class MotionController extends EventEmitter<{ change: [] }> {
  /** Why the last move ended in a fault; the next command that is accepted clears it. */
  fault?: string;
  readonly #motor: Motor;
  readonly #options: MotionOptions;
  readonly #clock: Clock;
  readonly #silence: Silence;
  readonly #stopTicking: () => void;
  /** the samples of the last `SPEED_WINDOW`, oldest first */
  #recent: MotorSample[] = [];
  #lastArrival = -Infinity;
  /** rad, the setpoint that the motor holds; absent until it is engaged */
  #held?: number;
  /** rad, how far from that setpoint it was when it came to hold it */
  #droop = 0;
  #engaging?: Engaging;
  #run?: { execution: Execution; done: Promise<MoveResult>; finish(result: MoveResult): void };

  constructor(motor: Motor, options: MotionOptions) {
    super();
    this.#motor = motor;
    this.#options = options;
    this.#clock = options.clock ?? systemClock;
    this.#silence = new Silence(this.#clock);
    this.#stopTicking = this.#clock.every(TICK, () => this.#tick());
    motor.on("sample", this.#onSample).on("link", this.#onLink).on("fault", this.#abandon);
  }

  get state(): MotionState {
    if (this.#run) return this.#run.execution.ending ? "stopping" : "moving";
    if (this.#engaging) return "engaging";
    return this.#held === undefined ? "idle" : "holding";
  }

  /** What a plan must keep to: the user's limits, and the device's own less a margin. */
  get limits(): Limits {
    return tightest(this.#options.limits ?? {}, withHeadroom(this.#motor.drive?.limits ?? {}));
  }

  /**
   * rad, where a plan must start: the held setpoint, or else the measured angle. NaN before the first sample. A motor
   * that has strayed since it came to hold may have been given another setpoint, and would leap back to ours.
   */
  get startAngle(): number {
    const measured = this.#measured();
    const held = this.#held ?? NaN;
    const reach = Math.min(this.#droop + START_TOLERANCE, this.#maxTrackingError());
    return Math.abs(held - measured) <= reach ? held : measured;
  }

  /** Why a move would be refused now, whatever its trajectory. Ask before planning. */
  refusal(): Refusal | undefined {
    if (!this.#options.allowMotion) {
      return new Refusal("not-allowed", "Motion is not allowed. Start with --allow-motion to move the motor.");
    }
    if (!this.#motor.drive) return new Refusal("listen-only", "This source only reports angles: it cannot be moved.");
    return this.#unready() ?? (this.#motor.link.zeroLost ? zeroLost() : undefined);
  }

  /** Engages the motor if need be, and starts a trajectory. Rejects with a `Refusal`. */
  async execute(trajectory: Trajectory): Promise<Move> {
    this.#admit(trajectory);
    const drive = await this.#engage();
    this.#admit(trajectory);
    const execution = new Execution(drive, trajectory, this.#motor.now(), this.startAngle);
    let finish: (result: MoveResult) => void = () => {};
    const done = new Promise<MoveResult>((resolve) => {
      finish = resolve;
    });
    this.#run = { execution, done, finish };
    execution.supply(this.#motor.now());
    this.emit("change");
    return { start: execution.course.start, done };
  }

  /** Brakes a move to rest and holds the arm there. It is never refused, and never engages an idle motor. */
  stop(): Promise<void> {
    return this.#cutShort("stopped", "It was told to stop.");
  }

  /** Stops as `stop` does, for a fault that is seen elsewhere, such as a diverged twin. */
  abort(reason: string): Promise<void> {
    return this.#cutShort("fault", reason);
  }

  /** Stops any move, engages the motor if need be, and holds the arm where it is. Rejects with a `Refusal`. */
  async hold(): Promise<void> {
    await this.stop();
    const refusal = this.refusal();
    if (refusal && refusal.code !== "zero-lost") throw refusal;
    await this.#engage();
    this.emit("change");
  }

  /** Declares that the arm is now at `angle`. Nothing moves, so it needs no leave to move. Throws a `Refusal`. */
  zero(angle = 0): void {
    const refusal = this.#unready();
    if (refusal) throw refusal;
    const shift = this.#measured() - angle;
    if (this.#held !== undefined) this.#held -= shift;
    this.#recent = this.#recent.map((sample) => ({ ...sample, angle: sample.angle - shift }));
    this.#motor.shiftZero(shift);
    this.emit("change");
  }

  /** Stops any move and lets go of the motor, which stays open. Await it before closing the motor. */
  async close(): Promise<void> {
    await this.stop();
    this.#stopTicking();
    this.#motor.off("sample", this.#onSample).off("link", this.#onLink).off("fault", this.#abandon);
  }

  #measured(): number {
    return this.#recent.at(-1)?.angle ?? NaN;
  }

  #maxTrackingError(): number {
    return this.#options.maxTrackingError ?? DEFAULT_TRACKING_ERROR;
  }

  #unready(): Refusal | undefined {
    const { state, detail } = this.#motor.link;
    const old = this.#silence.length > STALE_AFTER || this.#clock.now() - this.#lastArrival > LONGEST_PAUSE;
    if (state !== "up" || old) {
      return new Refusal("stale", `The angle is stale. ${detail ?? "No sample has come lately."}`);
    }
    if (this.#run || this.#engaging) return new Refusal("busy", "A move is under way. Stop it, or wait for its end.");
    return undefined;
  }

  #admit(trajectory: Trajectory): void {
    const refusal = this.refusal();
    if (refusal) throw refusal;
    checkTrajectory(trajectory, this.limits);
    const [planned, actual] = [trajectory.angle[0], this.startAngle];
    if (Math.abs(planned - actual) > START_TOLERANCE) {
      throw new Refusal("start", `The move starts at ${degrees(planned)}, but the motor is at ${degrees(actual)}.`);
    }
  }

  async #engage(): Promise<Drive> {
    const drive = this.#motor.drive as Drive;
    const engaging: Engaging = {};
    this.#engaging = engaging;
    try {
      if (this.startAngle !== this.#held) {
        const engaged = drive.engage();
        engaging.over = engaged.catch(() => {});
        await engaged;
        if (!engaging.cancelled) this.#holdAt(this.#measured());
      }
    } catch (error) {
      throw new Refusal("device", `The motor could not be engaged. ${(error as Error).message}`);
    } finally {
      this.#engaging = undefined;
    }
    if (engaging.cancelled) throw new Refusal("device", `Nothing was started. ${engaging.cancelled}`);
    this.fault = undefined;
    return drive;
  }

  async #cutShort(outcome: "stopped" | "fault", reason: string, offCourse = false): Promise<void> {
    if (this.#engaging) {
      this.#engaging.cancelled = reason;
      // Half way through, a device may be switched off: its port must not be closed then.
      await this.#engaging.over;
      return;
    }
    if (!this.#run) return;
    const { execution, done } = this.#run;
    if (!execution.ending || (offCourse && !execution.offCourse)) {
      execution.ending = { outcome, reason };
      if (offCourse) execution.brakeFrom(measuredMotion(this.#recent), this.#motor.now(), this.limits);
      else execution.brakeOnCourse(this.#motor.now());
      this.emit("change");
    }
    await done;
  }

  readonly #onSample = (sample: MotorSample): void => {
    if (sample.restart) this.#recent = [];
    this.#recent.push(sample);
    while (this.#recent.length > 2 && this.#recent[1].t <= sample.t - SPEED_WINDOW) this.#recent.shift();
    this.#lastArrival = this.#clock.now();
    this.#silence.end();
    if (!this.#run) return;
    const { execution } = this.#run;
    const error = execution.track(sample);
    if (sample.restart && error > this.#maxTrackingError()) {
      void this.#cutShort("fault", "The measured angle jumped.", true);
    } else if (error > this.#maxTrackingError()) {
      void this.#cutShort(
        "fault",
        `The motor was ${degrees(error)} from its setpoint: is it blocked, or too slow for this move?`,
        true,
      );
    }
    if (sample.t >= execution.course.end) this.#arrive(execution);
    else this.#supply(execution);
  };

  /** A move that is smaller than the tracking error could otherwise complete with a motor that never turned. */
  #arrive(execution: Execution): void {
    const target = execution.course.at(Infinity).angle;
    const miss = Math.abs(target - this.#measured());
    if (miss > this.#droop + Math.max(START_TOLERANCE, execution.travel / 2)) {
      const reason = `The motor ended ${degrees(miss)} from its target: is it blocked, or without power?`;
      execution.ending ??= { outcome: "fault", reason };
    }
    this.#finish(target);
  }

  readonly #onLink = ({ state, detail }: Readonly<Link>): void => {
    if (state !== "up") this.#abandon(`The link to the motor was lost. ${detail ?? ""}`.trim());
  };

  /** The motor is out of our hands, and stops by itself. Nothing more is sent until a new command. */
  readonly #abandon = (reason: string): void => {
    if (this.state === "idle") return;
    if (this.#engaging) this.#engaging.cancelled = reason;
    if (this.#run) this.#run.execution.ending = { outcome: "fault", reason };
    this.fault = reason;
    this.#finish(undefined);
  };

  #tick(): void {
    const silence = this.#silence.tick();
    if (!this.#run) return;
    const { execution } = this.#run;
    if (this.#runsBlind(execution, silence)) {
      execution.withdraw(this.#motor.now());
      this.#abandon("The motor fell silent, so the move was ended where it was. Check its link.");
    } else if (silence > STALE_AFTER) {
      void this.#cutShort("fault", "The angle went stale.");
      // With no samples, nothing else would end it.
      if (this.#motor.now() >= execution.course.end || silence > 10 * STALE_AFTER) {
        execution.withdraw(this.#motor.now());
        this.#finish(undefined);
      }
    }
    if (this.#run) this.#supply(execution);
  }

  /** A silent motor may be deaf too. One that acts on each setpoint would leap to catch up when it heard again. */
  #runsBlind({ course }: Execution, silence: number): boolean {
    if (!this.#motor.drive?.streamed || silence <= BLIND_TIME) return false;
    return Math.abs(course.at(this.#motor.now()).angle - this.#measured()) > this.#droop + BLIND_TRAVEL;
  }

  #supply(execution: Execution): void {
    const now = this.#motor.now();
    if (execution.starved(now)) this.#abandon("This computer paused, and the motor ran out of setpoints.");
    else execution.supply(now);
  }

  #holdAt(held: number | undefined): void {
    this.#held = held;
    this.#droop = Math.abs((held ?? NaN) - this.#measured());
  }

  #finish(held: number | undefined): void {
    const run = this.#run;
    this.#run = undefined;
    this.#holdAt(held);
    if (run) {
      const { ending = { outcome: "completed" }, peakTrackingError } = run.execution;
      if (ending.outcome === "fault") this.fault = ending.reason;
      run.finish({ ...ending, angle: this.#measured(), peakTrackingError });
    }
    this.emit("change");
  }
}

function zeroLost(): Refusal {
  return new Refusal("zero-lost", "The device restarted and lost its zero. Put the arm at a known angle and zero it.");
}

function measuredMotion(recent: readonly MotorSample[]): { t: number; angle: number; velocity: number } {
  const [first, { t, angle }] = [recent[0], recent[recent.length - 1]];
  return { t, angle, velocity: t > first.t ? (angle - first.angle) / (t - first.t) : 0 };
}
