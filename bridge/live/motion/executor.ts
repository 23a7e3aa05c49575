// Carries out the commands that have been let in: it asks the planner, and hands the plan to the motion controller.

import { EventEmitter } from "node:events";
import { type Clock, systemClock } from "../../../hardware/clock/clock.ts";
import { MotionController, type MotionState, type Move, START_TOLERANCE } from "../../../hardware/motion/controller.ts";
import { Refusal } from "../../../hardware/motion/refusal.ts";
import type { Motor } from "../../../hardware/motor.ts";
import type { Pose } from "../../../twin/damping/response.ts";
import type { Coordinates, Model } from "../../../twin/model/model.ts";
import { isUnhurried } from "../../../twin/planning/motor-move.ts";
import type { Present } from "../../../twin/planning/moving-start.ts";
import { canStartInMotion } from "../../../twin/planning/replan.ts";
import type { Limits, Trajectory } from "../../../twin/planning/trajectory.ts";
import { degrees } from "../../../twin/words.ts";
import type { Setup } from "../../files/setup.ts";
import type { CommandMessage, PlanMessage } from "../../mqtt/messages/commands.ts";
import type { ReachFields, ReachMessage } from "../../mqtt/messages/reach.ts";
import type { MotionStatus } from "../../mqtt/messages/status.ts";
import { type DampingFlags, limitsOf, type MotionFlags } from "../motor/options.ts";
import { checkSize, type Planner, type PlanRequest } from "../planning/request.ts";
import { deferred } from "../runtime/deferred.ts";
import { type DampedArm, Damping } from "./damping.ts";
import { DemoMotion } from "./demo-motion.ts";
import { CommandError } from "./errors.ts";
import { Joiner, type PlannedMove, trajectoryOf, unlessAborted } from "./joiner.ts";
import { reachRequestFor } from "./reach-request.ts";
import { RecentMoves } from "./recent-moves.ts";

/** Plans that one arm may have waiting. */
const MOST_PLANS = 16;
/** s between looks at a waiting plan's expiry */
const EXPIRY_CHECK = 0.1;
const CANNOT_STOP = "The twin only listens, so this motor cannot be stopped from here. Use its own switch.";
const CANNOT_DAMP = "--damp needs a motor that the twin can command, and this source only reports angles.";

/** The fields of a `plan` command. It need not expire. */
export type PlanFields = Omit<Extract<CommandMessage, { type: "plan" }>, "type" | "id" | "expires"> & {
  readonly expires?: number;
};

/** Here `from` is where the pivot must be. The status tells the end of a move that has an `id`. */
export type MoveFields = PlanFields & { readonly replace?: boolean; readonly id?: string };

export interface ExecutorOptions extends MotionFlags, DampingFlags {
  /** For a simulated motor alone, which then moves by itself with or without `allowMotion`. */
  readonly demoMotion: boolean;
  readonly clock?: Clock;
  /** rad, of a pivot with no motor */
  readonly fixedAngle?: number;
}

export class CommandExecutor extends EventEmitter<{ change: [] }> {
  /** Why a stop has no effect on the motor, if it has none. */
  readonly cannotStop: Refusal | undefined;
  readonly damping: Damping;
  /** Stops and holds so far. */
  stops = 0;
  private readonly recentMoves = new RecentMoves(() => this.emit("change"));
  private setup: Setup;
  private readonly planner: Planner;
  private readonly controller: MotionController;
  private readonly allowMotion: boolean;
  private readonly hasDrive: boolean;
  private readonly unhurried: boolean;
  private readonly demoMotion: DemoMotion | undefined;
  private readonly clock: Clock;
  private readonly fixedAngle: number | undefined;
  private readonly joiner: Joiner;
  /** The move that is being planned. */
  private pending:
    | { readonly cancel: AbortController; readonly joins: boolean; readonly over: Promise<void> }
    | undefined;
  /** Cancels the move that is to replace that one. */
  private waiting: AbortController | undefined;
  private lastFault: string | undefined;
  /** Each cancels a plan that is waiting or being made. */
  private readonly plans = new Set<AbortController>();
  private tipForce: Coordinates = [0, 0];
  private inputs: readonly number[] = [];
  private reaches = 0;
  private target: number | undefined;
  private closed = false;

  constructor(setup: Setup, motor: Motor, planner: Planner, options: ExecutorOptions) {
    super();
    this.setup = setup;
    this.planner = planner;
    this.clock = options.clock ?? systemClock;
    this.fixedAngle = options.fixedAngle;
    this.allowMotion = options.allowMotion === true;
    this.hasDrive = motor.drive !== undefined;
    const commanded = this.hasDrive && (this.allowMotion || options.demoMotion);
    this.cannotStop = commanded ? undefined : new Refusal("listen-only", CANNOT_STOP);
    // Before any timer is started.
    if (options.damp && this.cannotStop) throw new Refusal("listen-only", CANNOT_DAMP);
    this.unhurried = isUnhurried(options);
    this.controller = new MotionController(motor, {
      allowMotion: this.allowMotion || options.demoMotion,
      limits: limitsOf(options),
      maxTrackingError: options.maxTrackingError,
      clock: this.clock,
    }).on("change", () => this.emit("change"));
    this.controller.on("change", () => this.watchFault());
    this.joiner = new Joiner(this.controller, planner);
    const parts = { motor, controller: this.controller, clock: this.clock, authority: options.dampAuthority };
    this.damping = new Damping({ ...parts, arm: () => this.dampedArm() }).on("change", () => this.emit("change"));
    if (options.damp) this.damping.start();
    else if (options.demoMotion) this.demoMotion = new DemoMotion(setup.model, this.controller);
    void this.demoMotion?.run();
  }

  get limits(): Limits {
    return this.controller.limits;
  }

  /** rad, where the next move must start */
  get startAngle(): number {
    return this.damping.restAngle ?? this.controller.startAngle;
  }

  get status(): MotionStatus {
    const { state } = this;
    const { fault } = this.controller;
    const refusal = this.forbidden() ?? this.controller.refusal();
    const reason = refusal?.code === "busy" ? undefined : refusal?.message;
    const planning =
      (this.pending !== undefined && !(this.pending.joins && state === "moving")) || state === "engaging";
    const { target, stops } = this;
    const parts = { moves: [...this.recentMoves.status], stops, damping: this.damping.status };
    return { allowed: !reason, reason, state: planning ? "planning" : state, target, fault, ...parts };
  }

  /** Plans are for an arm with this force on its tip, in N. */
  setTipForce(tipForce: Coordinates): void {
    this.tipForce = tipForce;
  }

  /** Plans are for an arm whose tendons and chambers stay as this list has them then. */
  followInputs(inputs: readonly number[]): void {
    this.inputs = inputs;
  }

  /** Plans from a moving arm start from the state that this gives. */
  followTwin(present: () => Promise<Present | undefined>): void {
    this.joiner.present = present;
  }

  /** Rejects with a `Refusal`, a `CommandError`, or the planner's `InputError`. */
  async plan(fields: PlanFields, cancel = new AbortController()): Promise<PlanMessage> {
    const request = this.requestFor(fields);
    if (this.plans.size >= MOST_PLANS) throw new Refusal("busy", `${MOST_PLANS} plans are waiting already.`);
    const { expires = Infinity } = fields;
    const stopChecking = this.clock.every(EXPIRY_CHECK, () => cancelIfExpired(fields, cancel));
    this.plans.add(cancel);
    try {
      const plan = await this.planner.plan(this.setup.model, request, { signal: cancel.signal, expires });
      cancelIfExpired(fields, cancel);
      cancel.signal.throwIfAborted();
      return plan;
    } finally {
      stopChecking();
      this.plans.delete(cancel);
    }
  }

  /** From the arm as it is now, and within its limits. Nothing moves, so it needs no permission. */
  async reach(fields: ReachFields): Promise<ReachMessage> {
    if (this.reaches >= MOST_PLANS) throw new Refusal("busy", `${MOST_PLANS} requests to reach are waiting already.`);
    const { setup, limits, inputs, tipForce, fixedAngle } = this;
    const present = { angle: fixedAngle ?? this.startAngle, inputs, tipForce, limits, fixedAngle };
    const request = reachRequestFor(fields, setup.model, present);
    this.reaches++;
    return this.planner.reach(setup.model, request).finally(() => this.reaches--);
  }

  /** Resolves once the move has begun, or has been joined to the one that it replaces. */
  async move({ replace, id, from, ...fields }: MoveFields): Promise<PlannedMove> {
    const joins = replace === true && canStartInMotion(fields);
    const start = (): Promise<PlannedMove> =>
      this.takeCharge(joins, async (cancel) => {
        if (from !== undefined) checkStart(from, this.startAngle);
        const stopChecking = this.clock.every(EXPIRY_CHECK, () => cancelIfExpired(fields, cancel));
        const starting = joins ? this.join(fields, cancel) : this.startFromRest(fields, cancel);
        const move = await starting.finally(stopChecking);
        if (id !== undefined) this.recentMoves.add(id, move);
        return { ...move, target: move.plan.to };
      });
    return replace ? this.inTurn(fields, joins, start) : start();
  }

  /** Has a trajectory made from the present angle, and starts it unless a stop has come meanwhile. */
  execute<Prepared extends { trajectory: Trajectory; target: number }>(
    prepare: (from: number, cancel: AbortController) => Promise<Prepared>,
  ): Promise<Prepared & Move> {
    return this.takeCharge(false, async (cancel) => {
      const prepared = await prepare(this.controller.startAngle, cancel);
      cancel.signal.throwIfAborted();
      return { ...prepared, ...(await this.controller.execute(prepared.trajectory)) };
    });
  }

  /** Drops every plan too. Resolves when the motor is at rest. */
  async stop(): Promise<void> {
    this.damping.pause("The motor was told to stop.");
    // The motor comes first.
    const atRest = this.endMove();
    for (const plan of this.plans) plan.abort(new Refusal("device", "A stop command ended the planning."));
    await atRest;
  }

  /** A controlled stop, for a fault. */
  abort(reason: string): void {
    this.damping.pause(reason);
    this.cancelPending();
    void this.controller.abort(reason);
  }

  async hold(): Promise<void> {
    this.requirePermission();
    const resumeDamping = this.damping.prepareResume();
    await this.endMove();
    await this.controller.hold();
    resumeDamping();
  }

  /** Ends damping's pulses, or a move that is under way or being planned, as for a fault. A motor at rest is left alone. */
  abortMove(reason: string): void {
    if (this.isBusy || this.damping.restAngle !== undefined) this.abort(reason);
  }

  /**
   * Later plans are for this model, once `prepare` has made it ready. No move may be under way, before or after that.
   * If `handOver` then fails to give it to the twin, they are for the old one again.
   */
  async changeModel(
    model: Model,
    prepare: (pose: Pose) => Promise<void>,
    handOver: () => Promise<void>,
  ): Promise<void> {
    await this.demoMotion?.end();
    const requireRest = (): void => {
      if (this.isBusy) throw new Refusal("busy", "A move is under way or being planned. Wait for its end.");
    };
    requireRest();
    const angle = this.fixedAngle ?? this.startAngle;
    if (Number.isNaN(angle)) throw new Refusal("stale", "No angle has come yet.");
    await prepare({ angle, tipForce: this.tipForce, inputs: [...this.inputs] });
    requireRest();
    const { setup } = this;
    this.setup = { ...setup, model };
    try {
      await handOver();
    } catch (error) {
      this.setup = setup;
      this.abortMove("The move was planned for a payload that the twin could not take.");
      throw error;
    }
  }

  /** Switches active damping on or off. Off needs no permission. On does not wait for a lost motor to come back. */
  damp(on: boolean): void {
    const refusal = on && (this.forbidden() ?? this.controller.refusal());
    if (refusal && refusal.code !== "busy") throw refusal;
    if (on) this.startDamping();
    else this.damping.end();
  }

  /** Switches active damping on where that is allowed, but has it wait for the next command. */
  dampAfterCommand(reason: string): void {
    if (this.allowMotion && this.hasDrive) this.startDamping(reason);
  }

  async zero(): Promise<void> {
    if (this.pending || this.waiting) throw new Refusal("busy", "A move is being planned.");
    await this.demoMotion?.end();
    await this.damping.settle();
    this.controller.zero();
    this.target = undefined;
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([this.stop(), this.damping.close()]);
    await this.controller.close();
  }

  private get isBusy(): boolean {
    return this.pending !== undefined || this.waiting !== undefined || !["idle", "holding"].includes(this.state);
  }

  /** The pulses of damping are part of holding. */
  private get state(): MotionState {
    return this.damping.restAngle === undefined ? this.controller.state : "holding";
  }

  private startDamping(pauseReason?: string): void {
    void this.demoMotion?.end();
    this.damping.start(pauseReason);
  }

  private dampedArm(): DampedArm {
    const { setup, tipForce, inputs, controller } = this;
    const angle = (controller.state === "moving" ? this.target : controller.holding?.angle) ?? NaN;
    const isPlanning = this.pending !== undefined || this.waiting !== undefined;
    return { model: setup.model, pose: { angle, tipForce, inputs: [...inputs] }, isPlanning };
  }

  /** Lets one move at a time be planned and started. One that `joins` may do so while another is under way. */
  private async takeCharge<Started extends { target: number }>(
    joins: boolean,
    start: (cancel: AbortController) => Promise<Started>,
  ): Promise<Started> {
    this.requirePermission();
    if (this.pending || this.waiting) throw new Refusal("busy", "Another move is being planned.");
    const over = deferred<void>();
    const pending = { cancel: new AbortController(), joins, over: over.promise };
    this.pending = pending;
    const resumeDamping = this.damping.prepareResume();
    try {
      await this.damping.settle();
      await this.demoMotion?.end();
      const refusal = this.controller.refusal(joins);
      if (refusal) throw refusal;
      this.emit("change");
      const started = await start(pending.cancel);
      this.target = started.target;
      resumeDamping();
      return started;
    } finally {
      if (this.pending === pending) this.pending = undefined;
      over.resolve();
      this.emit("change");
    }
  }

  /**
   * The latest target wins. A plan from a moving arm that is in hand is finished first, or else targets that came
   * quickly would never let one through.
   */
  private async inTurn(fields: PlanFields, joins: boolean, start: () => Promise<PlannedMove>): Promise<PlannedMove> {
    this.requirePermission();
    // A request that must be refused displaces nothing.
    this.requestFor(fields);
    if (!joins && this.state === "moving" && (this.demoMotion?.isOver ?? true)) {
      throw new Refusal(
        "busy",
        "Only an optimal or quintic move with no stops on its way can replace one that is under way.",
      );
    }
    this.waiting?.abort(replaced());
    const turn = new AbortController();
    this.waiting = turn;
    try {
      if (!this.pending?.joins) this.pending?.cancel.abort(replaced());
      await unlessAborted(this.pending?.over ?? Promise.resolve(), turn.signal);
      turn.signal.throwIfAborted();
    } finally {
      if (this.waiting === turn) this.waiting = undefined;
    }
    return start();
  }

  private async join(fields: PlanFields, cancel: AbortController): Promise<PlannedMove> {
    const { signal } = cancel;
    const check = (stage: "join" | "retry"): void => {
      cancelIfExpired(fields, cancel);
      signal.throwIfAborted();
      if (stage === "retry" && this.waiting) throw replaced();
    };
    return this.joiner.start(this.setup.model, this.requestFor(fields), { signal, check });
  }

  /** If the arm still swings, the move is planned again from that swing, in the same time if it can be. */
  private async startFromRest(fields: PlanFields, cancel: AbortController): Promise<PlannedMove> {
    const { signal } = cancel;
    const plan = await this.plan(fields, cancel);
    if (
      plan.method === "optimal" &&
      canStartInMotion(fields) &&
      (await this.joiner.isSwinging(this.setup.model, plan, signal))
    ) {
      try {
        return await this.join({ ...fields, duration: plan.duration }, cancel);
      } catch (error) {
        if (error instanceof CommandError || (error instanceof Refusal && error.code === "device")) throw error;
      }
    }
    cancelIfExpired(fields, cancel);
    signal.throwIfAborted();
    return { plan, ...(await this.controller.execute(trajectoryOf(plan))) };
  }

  /** No command that was given before a fault may start the motor after it. */
  private watchFault(): void {
    const { fault } = this.controller;
    if (fault !== undefined && fault !== this.lastFault) {
      const refusal = new Refusal("device", `Nothing was started. ${fault}`);
      this.waiting?.abort(refusal);
      this.pending?.cancel.abort(refusal);
      this.damping.pause(fault);
    }
    this.lastFault = fault;
  }

  private requestFor({ from = this.startAngle, to, duration, via, method, tolerance }: PlanFields): PlanRequest {
    const { limits, unhurried, tipForce } = this;
    if (Number.isNaN(from)) throw new Refusal("stale", "No angle has come yet. Say where to start, with `from`.");
    for (const stop of [...(via ?? []), { to }]) checkTarget(from, stop.to, limits);
    const { residual } = this.setup;
    const request = {
      from,
      to,
      duration,
      via,
      method,
      tolerance,
      limits,
      unhurried,
      tipForce,
      residual,
      ...(this.inputs.length > 0 && { inputs: [...this.inputs] }),
    };
    checkSize(request);
    return request;
  }

  private async endMove(): Promise<void> {
    this.cancelPending();
    this.stops++;
    const atRest = Promise.all([this.demoMotion?.end(), this.controller.stop()]);
    this.emit("change");
    await atRest;
  }

  private cancelPending(): void {
    const refusal = new Refusal("device", "The move was stopped before it began.");
    this.waiting?.abort(refusal);
    this.pending?.cancel.abort(refusal);
    this.pending = this.waiting = undefined;
  }

  private forbidden(): Refusal | undefined {
    if (this.closed) return new Refusal("not-allowed", "The twin is shutting down.");
    if (this.allowMotion) return undefined;
    // No permission would help.
    if (!this.hasDrive) return new Refusal("not-allowed", `This source only reports angles. ${CANNOT_STOP}`);
    const state = this.cannotStop?.message ?? "The twin only listens.";
    return new Refusal("not-allowed", `${state} Start the twin with --allow-motion to command the motor.`);
  }

  private requirePermission(): void {
    const refusal = this.forbidden();
    if (refusal) throw refusal;
  }
}

/** Whoever asked may have given up at the expiry, and reached for the arm. */
function cancelIfExpired({ expires = Infinity }: PlanFields, cancel: AbortController): void {
  const message = "It expired while it was being planned. Send it again, or with a later expiry.";
  if (Date.now() / 1000 > expires) cancel.abort(new CommandError("expired", message));
}

function replaced(): CommandError {
  return new CommandError("replaced", "The move was replaced by a later one before it began.");
}

function checkStart(from: number, angle: number): void {
  if (Math.abs(from - angle) <= START_TOLERANCE) return;
  throw new Refusal("start", `The move starts at ${degrees(from)}, but the motor is at ${degrees(angle)}.`);
}

function checkTarget(from: number, to: number, { minAngle, maxAngle }: Limits): void {
  const passed = to < (minAngle ?? to) ? minAngle : to > (maxAngle ?? to) ? maxAngle : undefined;
  if (passed !== undefined) {
    throw new Refusal("limits", `A move to ${degrees(to)} is past the angle limit of ${degrees(passed)}.`);
  }
  // Where no limit says otherwise, this is degrees sent as radians, and would wind up a cable.
  if (Math.abs(to - from) > 2 * Math.PI && (to > from ? maxAngle : minAngle) === undefined) {
    const advice = "Angles are in radians. To allow it, start with --min-angle and --max-angle.";
    throw new Refusal("limits", `A move to ${to} rad is more than a whole turn. ${advice}`);
  }
}
