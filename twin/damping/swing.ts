// The first mode that the pivot excites, in units of the pivot's angle φ:  x″ + 2σ x′ + (ω² + σ²) x = −φ″.
// So a sudden turn of 1° starts a swing of 1°. A free swing is x = Re(z e^{st}), with s = −σ + iω.
import type { Vibration } from "../material/relaxation.ts";
import { type Complex, scale, sum } from "../numerics/complex.ts";

/** e^{st}: what a free swing's complex amplitude is multiplied by in the time t (s). */
export function propagator({ frequency, decay }: Vibration, t: number): Complex {
  return scale({ re: Math.cos(frequency * t), im: Math.sin(frequency * t) }, Math.exp(-decay * t));
}

/** s */
export const periodOf = ({ frequency }: Vibration): number => (2 * Math.PI) / frequency;

/** rad, the swing z = −Σ Δφₖ e^{s(t − tₖ)} that the pivot's `angles` at `times` start, as a complex amplitude at `t`. */
export function swingFrom(times: ArrayLike<number>, angles: ArrayLike<number>, mode: Vibration, t: number): Complex {
  let swing: Complex = { re: 0, im: 0 };
  for (let k = 1; k < angles.length; k++) {
    swing = sum(swing, propagator(mode, t - (times[k - 1] + times[k]) / 2), angles[k - 1] - angles[k]);
  }
  return swing;
}
