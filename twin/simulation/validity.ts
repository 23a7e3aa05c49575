import type { Engine } from "../engine/engine.ts";
import { VALID_STRAIN } from "../engine/state.ts";
import { formatTime, percent } from "../words.ts";

export const STRAIN_LIMIT = `the ${percent(VALID_STRAIN)} up to which the St. Venant-Kirchhoff material describes rubber`;

/** Watches a run for states that the model cannot vouch for. */
export class ValidityWatch {
  private peakStrain = 0;
  private overstrainedAt?: number;
  private invertedAt?: number;

  observe({ state, inverted }: Engine): void {
    this.peakStrain = Math.max(this.peakStrain, state.peak_strain);
    if (state.peak_strain > VALID_STRAIN) this.overstrainedAt ??= state.t;
    if (inverted) this.invertedAt ??= state.t;
  }

  *warnings(): Generator<string> {
    if (this.overstrainedAt !== undefined) {
      yield `Warning: the strain reaches ${percent(this.peakStrain)}, and at t = ${formatTime(this.overstrainedAt)} s ` +
        `it first passes ${STRAIN_LIMIT}. Take the results from there on as rough.`;
    }
    if (this.invertedAt !== undefined) {
      yield `Warning: an element is inverted at t = ${formatTime(this.invertedAt)} s, and the results from there on ` +
        "are not physical. Slow the move or lighten the load.";
    }
  }
}
