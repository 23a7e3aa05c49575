import type { Setpoint } from "../motor.ts";

/** Setpoints in rising time, read at any moment between them. */
export class SetpointQueue {
  private setpoints: Setpoint[] = [];

  get last(): Setpoint | undefined {
    return this.setpoints.at(-1);
  }

  /** Adds setpoints in place of those from the first one's time on. */
  replace(setpoints: readonly Setpoint[]): void {
    if (setpoints.length === 0) return;
    this.setpoints.length = this.setpoints.findLastIndex(({ t }) => t < setpoints[0].t) + 1;
    for (const setpoint of setpoints) this.setpoints.push(setpoint);
  }

  /** Nothing before the first setpoint; after the last, its angle at rest. */
  at(t: number): Setpoint | undefined {
    const next = this.setpoints.findIndex((setpoint) => setpoint.t > t);
    if (next === 0 || !this.last) return undefined;
    if (next < 0) return { ...this.last, t, velocity: t > this.last.t ? 0 : this.last.velocity };
    const [before, after] = [this.setpoints[next - 1], this.setpoints[next]];
    const z = (t - before.t) / (after.t - before.t);
    const mix = (name: keyof Setpoint): number => before[name] + z * (after[name] - before[name]);
    return { t, angle: mix("angle"), velocity: mix("velocity"), torque: mix("torque") };
  }

  /** As `at`, for a reader whose time only rises. The setpoint at rest after the end is given once. */
  take(t: number): Setpoint | undefined {
    this.forget(t);
    const setpoint = this.at(t);
    if (this.last && t > this.last.t) this.clear();
    return setpoint;
  }

  /** Drops what is not needed to read the queue from `t` on. */
  forget(t: number): void {
    while (this.setpoints.length > 1 && this.setpoints[1].t <= t) this.setpoints.shift();
  }

  clear(): void {
    this.setpoints = [];
  }
}
