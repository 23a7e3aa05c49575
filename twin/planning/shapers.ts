// Input shaping: the quintic, added to delayed copies of itself so that their first-mode vibrations cancel.
import type { Vibration } from "../material/relaxation.ts";
import type { Motion } from "./motion.ts";
import { quintic } from "./quintic.ts";

/** The vibration that the extra-insensitive shaper allows, to widen its notch. */
const EI_VIBRATION = 0.05;

/** Each shaper's impulses for an undamped mode, half a period apart. */
const IMPULSES = {
  quintic: [1],
  zv: [1, 1],
  zvd: [1, 2, 1],
  ei: [1 + EI_VIBRATION, 2 * (1 - EI_VIBRATION), 1 + EI_VIBRATION],
} as const;

export type ShaperName = keyof typeof IMPULSES;

/** s, by which a shaper lengthens a move. */
export function shaperDelay(name: ShaperName, { frequency }: Vibration): number {
  return ((IMPULSES[name].length - 1) * Math.PI) / frequency;
}

/** A shaped quintic that takes `steps` in all, the shaper's delay included. */
export function shapedMotion(
  name: ShaperName,
  vibration: Vibration,
  { from, to, steps, timeStep }: { from: number; to: number; steps: number; timeStep: number },
): Motion {
  const spacing = Math.PI / vibration.frequency;
  const duration = steps * timeStep - shaperDelay(name, vibration);
  const impulses = IMPULSES[name].map((impulse, j) => impulse * Math.exp(-vibration.decay * j * spacing));
  const sum = impulses.reduce((total, impulse) => total + impulse);
  const shaped = (shape: (z: number) => number, order: number): Float64Array =>
    Float64Array.from({ length: steps + 1 }, (_, k) => {
      const copy = (j: number): number => shape(Math.min(Math.max((k * timeStep - j * spacing) / duration, 0), 1));
      return ((to - from) / duration ** order) * impulses.reduce((total, A, j) => total + (A / sum) * copy(j), 0);
    });
  return endAtRest(to, {
    angle: shaped(quintic(0, 1, 1), 0).map((turned) => from + turned),
    velocity: shaped((z) => 30 * (z * (1 - z)) ** 2, 1),
    acceleration: shaped((z) => 60 * z * (1 - z) * (1 - 2 * z), 2),
  });
}

/** Clears the last row of rounding error, since it holds for ever. */
export function endAtRest(to: number, motion: Motion): Motion {
  const last = motion.angle.length - 1;
  motion.angle[last] = to;
  motion.velocity[last] = 0;
  motion.acceleration[last] = 0;
  return motion;
}
