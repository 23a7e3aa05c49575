// Watches the states for values past their limits.
import { VALID_STRAIN } from "../engine/state.ts";
import type { Lockstep } from "./lockstep.ts";

export const ALARM_NAMES = ["strain", "torque", "tip_speed", "inverted", "mismatch"] as const;
export type AlarmName = (typeof ALARM_NAMES)[number];

/** An alarm was raised, or has cleared. `value` is the worst since it was raised, and `t` is sensor time. */
export interface Alarm {
  name: AlarmName;
  active: boolean;
  t: number;
  value: number;
  limit: number;
  message: string;
}

/** Strain, N·m and m/s. */
export interface AlarmLimits {
  strain: number;
  torque?: number;
  tip_speed?: number;
}

/** s within its limit before an alarm clears, so that a swinging arm raises one alarm and not one a swing */
const QUIET_TIME = 1;

const show = (value: number): number => Number(value.toPrecision(3));

const WORDING: Readonly<Record<AlarmName, (value: number, limit: number) => string>> = {
  strain: (value, limit) =>
    `The strain reached ${show(100 * value)} %, above the limit of ${show(100 * limit)} %.` +
    (value > VALID_STRAIN ? " The material law does not hold that far." : ""),
  torque: (value, limit) => `The torque reached ${show(value)} N·m, above the limit of ${show(limit)} N·m.`,
  tip_speed: (value, limit) => `The tip reached ${show(value)} m/s, above the limit of ${show(limit)} m/s.`,
  inverted: () => "An element turned inside out, so the state cannot be trusted.",
  mismatch: (value) =>
    `The measurements show ${show(value)} N at the tip that the model lacks. Has the payload changed, or does the arm touch something?`,
};

export class Alarms {
  private readonly limits: AlarmLimits;
  private readonly quietSteps: number;
  private readonly announce: (alarm: Alarm) => void;
  private readonly raised = new Map<AlarmName, { alarm: Alarm; quiet: number }>();

  constructor(limits: AlarmLimits, timeStep: number, announce: (alarm: Alarm) => void) {
    this.limits = limits;
    this.quietSteps = Math.ceil(QUIET_TIME / timeStep);
    this.announce = announce;
  }

  get active(): Alarm[] {
    return Array.from(this.raised.values(), ({ alarm }) => alarm);
  }

  /** Call it once for each step. */
  check({ state, engine, observer }: Lockstep): void {
    const { t } = state;
    this.watch("strain", t, state.peak_strain, this.limits.strain);
    this.watch("torque", t, Math.abs(state.torque), this.limits.torque);
    this.watch("tip_speed", t, Math.hypot(state.tip_vx, state.tip_vy), this.limits.tip_speed);
    this.watch("inverted", t, engine.inverted ? 1 : 0, 0);
    if (observer) this.watch("mismatch", t, observer.mismatch, observer.mismatchLimit);
  }

  private watch(name: AlarmName, t: number, value: number, limit = Infinity): void {
    const entry = this.raised.get(name);
    if (value > limit) {
      if (entry) entry.quiet = 0;
      if (entry && value <= entry.alarm.value) return;
      const alarm = { name, active: true, t: entry?.alarm.t ?? t, value, limit, message: WORDING[name](value, limit) };
      this.raised.set(name, { alarm, quiet: 0 });
      if (!entry) this.announce(alarm);
    } else if (entry && ++entry.quiet >= this.quietSteps) {
      this.raised.delete(name);
      this.announce({ ...entry.alarm, active: false, t });
    }
  }
}
