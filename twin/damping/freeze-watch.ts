// Tells a frozen sensor from an arm at rest: its reading stays the same while the pivot must have moved the arm.
import type { Vibration } from "../material/relaxation.ts";
import { type Complex, product } from "../numerics/complex.ts";
import { CHANNELS } from "../sensors/channels.ts";
import { DEGREE } from "../units.ts";
import { propagator } from "./swing.ts";

/** rad, from peak to peak. A sensor that does not show so much motion is of no use for damping. */
const PLAIN_MOTION = DEGREE;
/** s after that, for a sensor whose times are a little off */
const GRACE = 0.2;
/** [CHANNELS] A position shows the pivot's turn too, however slow that is. */
const SHOWS_TURN = CHANNELS.map((name) => name.startsWith("tip_u"));

/** Readings of one value in a row. */
interface Run {
  readonly value: number;
  /** s of sensor time: of the latest; and when the motion since the first became plain */
  latest: number;
  movedAt: number;
  /** rad, the range of that motion */
  least: number;
  most: number;
}

export class FreezeWatch {
  /** Until it is known, only the pivot's own turn counts. */
  mode: Vibration | undefined;
  private readonly runs = new Map<number, Run>();
  /** rad, the swing that the pivot has started, as in swing.ts */
  private swing: Complex = { re: 0, im: 0 };
  private last: { readonly t: number; readonly angle: number } | undefined;

  /** Call it when the angle jumps without the pivot turning. */
  restart(): void {
    this.runs.clear();
    this.swing = { re: 0, im: 0 };
    this.last = undefined;
  }

  addAngle(t: number, angle: number): void {
    const { mode, last } = this;
    this.last = { t, angle };
    if (mode && last && t > last.t) {
      const half = propagator(mode, (t - last.t) / 2);
      const { re, im } = product(this.swing, half);
      this.swing = product({ re: re + last.angle - angle, im }, half);
    }
    for (const [channel, run] of this.runs) {
      const motion = this.swing.re + (SHOWS_TURN[channel] ? angle : 0);
      run.least = Math.min(run.least, motion);
      run.most = Math.max(run.most, motion);
      if (run.most - run.least > PLAIN_MOTION) run.movedAt = Math.min(run.movedAt, t);
    }
  }

  addReading(channel: number, t: number, value: number): void {
    const run = this.runs.get(channel);
    if (run?.value === value) run.latest = t;
    else this.runs.set(channel, { value, latest: t, movedAt: Infinity, least: Infinity, most: -Infinity });
  }

  isFrozen(channel: number): boolean {
    const run = this.runs.get(channel);
    return run !== undefined && run.latest > run.movedAt + GRACE;
  }
}
