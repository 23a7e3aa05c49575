// Carries out the commands that have been let in: it asks the planner, and hands the plan to the motion controller.
import { EventEmitter } from "node:events";
import { MotionController } from "../../../hardware/motion/controller.ts";
import { Refusal } from "../../../hardware/motion/refusal.ts";
import type { Motor } from "../../../hardware/motor.ts";
import { isUnhurried } from "../../../twin/planning/motor-move.ts";
import type { Limits } from "../../../twin/planning/trajectory.ts";
import { degrees } from "../../../twin/words.ts";
import type { Setup } from "../../files/setup.ts";
import type { CommandMessage, PlanMessage } from "../../mqtt/messages/commands.ts";
import type { MotionStatus } from "../../mqtt/messages/status.ts";
import { limitsOf, type MotionFlags } from "../motor/options.ts";
import type { Planner } from "../planning/request.ts";
import { DemoMotion } from "./demo-motion.ts";

/** Plans that one arm may have waiting. */
const MOST_PLANS = 16;

export class ExpiredError extends Error {}

type Command<Type> = Extract<CommandMessage, { type: Type }>;

export class CommandExecutor extends EventEmitter<{ change: [] }> {
  private readonly setup: Setup;
  private readonly planner: Planner;
  private readonly controller: MotionController;
  private readonly allowMotion: boolean;
  private readonly unhurried: boolean;
  private readonly demoMotion: DemoMotion | undefined;
  /** The move that is being planned. A stop takes it away. */
  private pending: Command<"move"> | undefined;
  private plans = 0;
  private tipForce: [number, number] = [0, 0];
  private target: number | undefined;
  private closed = false;

  /** `demoMotion` is for a simulated motor alone, which then moves by itself with or without `allowMotion`. */
  constructor(setup: Setup, motor: Motor, planner: Planner, options: MotionFlags & { readonly demoMotion: boolean }) {
    super();
    this.setup = setup;
    this.planner = planner;
    this.allowMotion = options.allowMotion === true;
    this.unhurried = isUnhurried(options);
    this.controller = new MotionController(motor, {
      allowMotion: this.allowMotion || options.demoMotion,
      limits: limitsOf(options),
      maxTrackingError: options.maxTrackingError,
    }).on("change", () => this.emit("change"));
    if (options.demoMotion) this.demoMotion = new DemoMotion(setup.model, this.controller);
    void this.demoMotion?.run();
  }

  get limits(): Limits {
    return this.controller.limits;
  }

  get status(): MotionStatus {
    const { state, fault } = this.controller;
    const refusal = this.forbidden() ?? this.controller.refusal();
    const reason = refusal?.code === "busy" ? undefined : refusal?.message;
    const planning = this.pending !== undefined || state === "engaging";
    return { allowed: !reason, reason, state: planning ? "planning" : state, target: this.target, fault };
  }

  /** Plans are for an arm with this force on its tip, in N. */
  setTipForce(tipForce: [number, number]): void {
    this.tipForce = tipForce;
  }

  /** Rejects with a `Refusal`, or with the planner's `InputError`. */
  async plan(command: Omit<Command<"plan">, "type">): Promise<PlanMessage> {
    const { from = this.controller.startAngle, to, duration, via, method, tolerance } = command;
    const { model, residual } = this.setup;
    const arm = { limits: this.limits, unhurried: this.unhurried, tipForce: this.tipForce, residual };
    if (Number.isNaN(from)) throw new Refusal("stale", "No angle has come yet. Say where to start, with `from`.");
    for (const stop of [...(via ?? []), command]) checkTarget(from, stop.to, this.limits);
    if (this.plans >= MOST_PLANS) throw new Refusal("busy", `${MOST_PLANS} plans are waiting already.`);
    this.plans++;
    try {
      return await this.planner.plan(model, { from, to, duration, via, method, tolerance, ...arm });
    } finally {
      this.plans--;
    }
  }

  /** Resolves once the move has begun. */
  async move(command: Command<"move">): Promise<PlanMessage> {
    this.requirePermission();
    if (this.pending) throw new Refusal("busy", "Another move is being planned.");
    this.pending = command;
    try {
      await this.demoMotion?.end();
      const refusal = this.controller.refusal();
      if (refusal) throw refusal;
      this.emit("change");
      const plan = await this.plan(command);
      if (this.pending !== command) throw new Refusal("device", "The move was stopped before it began.");
      // Whoever asked may have given up at the expiry, and reached for the arm.
      if (Date.now() / 1000 > command.expires) {
        throw new ExpiredError("The move expired while it was being planned. Send it again, or with a later expiry.");
      }
      await this.controller.execute({
        timeStep: plan.time_step,
        angle: Float64Array.from(plan.angle),
        velocity: Float64Array.from(plan.velocity),
        acceleration: Float64Array.from(plan.acceleration),
        torque: Float64Array.from(plan.torque),
      });
      this.target = plan.to;
      return plan;
    } finally {
      if (this.pending === command) this.pending = undefined;
      this.emit("change");
    }
  }

  /** Resolves when the motor is at rest. */
  async stop(): Promise<void> {
    this.pending = undefined;
    await Promise.all([this.demoMotion?.end(), this.controller.stop()]);
  }

  /** A controlled stop, for a fault. */
  abort(reason: string): void {
    this.pending = undefined;
    void this.controller.abort(reason);
  }

  async hold(): Promise<void> {
    this.requirePermission();
    await this.stop();
    await this.controller.hold();
  }

  async zero(): Promise<void> {
    if (this.pending) throw new Refusal("busy", "A move is being planned.");
    await this.demoMotion?.end();
    this.controller.zero();
    this.target = undefined;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.stop();
    await this.controller.close();
  }

  private forbidden(): Refusal | undefined {
    if (this.closed) return new Refusal("not-allowed", "The twin is shutting down.");
    if (this.allowMotion) return undefined;
    return new Refusal("not-allowed", "The twin only listens. Start it with --allow-motion to command the motor.");
  }

  private requirePermission(): void {
    const refusal = this.forbidden();
    if (refusal) throw refusal;
  }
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
