// What is being measured on an arm, so that no sweep is made that nothing would record.
import { systemClock } from "../../../hardware/clock/clock.ts";
import type { Input } from "../../../twin/lockstep/input.ts";

/** s for which a sensor counts as heard */
const HEARD_FOR = 3;
/** s: a measurement that is further than this from the latest angle is on another clock */
const FURTHEST = 2;

export class HeardSensors {
  /** By quantity. `at` is in s of host time. */
  private readonly heard = new Map<string, { at: number; isMistimed: boolean }>();
  /** s of sensor time */
  private angleTime = NaN;

  /** The quantities that a fit could use. */
  get usable(): string[] {
    return this.names(false);
  }

  /** Why there are none, if there are none. */
  get lack(): string | undefined {
    if (this.usable.length > 0) return undefined;
    const mistimed = this.names(true).join(", ");
    return mistimed
      ? `The sensor of ${mistimed} sends data, but its times are not on the motor's clock. Leave t out of its messages.`
      : "No sensor on the arm sends data, and the motor's angle alone does not show how the arm bends. In step 2, choose " +
          "the sensor that is on the motor's port, if there is one. Or upload a log, such as one from a video of a pluck.";
  }

  take(inputs: readonly Input[]): void {
    for (const input of inputs) {
      if (input.kind === "angle") this.angleTime = input.t;
      if (input.kind !== "measurement") continue;
      const { t, ...values } = input.sample;
      const latest = { at: systemClock.now(), isMistimed: Math.abs(t - this.angleTime) > FURTHEST };
      for (const name in values) this.heard.set(name, latest);
    }
  }

  private names(mistimed: boolean): string[] {
    const since = systemClock.now() - HEARD_FOR;
    return [...this.heard].flatMap(([name, { at, isMistimed }]) => (at > since && isMistimed === mistimed ? name : []));
  }
}
