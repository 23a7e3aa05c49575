// What the log's sample rate and the model's time step do to a fit. Neither shows in its residuals or its intervals.

import { percent } from "../words.ts";
import { samplePeriod } from "./measurements.ts";
import { FREQUENCY_SPAN } from "./parameterisation.ts";
import type { Refined } from "./refine.ts";

/** A smaller share of the modulus is not worth a note. */
const NOTABLE_BIAS = 0.01;

export function* samplingNotes({ fit, determined }: Refined): Generator<string> {
  const { parameterisation, channels } = fit.objective.experiment;
  const figure = (value: number): number => Number(value.toPrecision(3));
  const { timeStep } = parameterisation.model;
  // The midpoint rule turns a mode's phase by 2 atan(ωτ/2) in a step, and that is what the fit has matched to the log.
  const omega = parameterisation.omega(fit.unknowns);
  const seen = (2 / timeStep) * Math.atan((omega * timeStep) / 2);
  const frequency = seen / (2 * Math.PI);

  const rate = 1 / Math.min(...channels.map(samplePeriod));
  const alias = Math.abs(rate - frequency);
  if (Math.abs(Math.log((2 * Math.PI * alias) / parameterisation.omega({}))) < Math.log(FREQUENCY_SPAN)) {
    yield `At ${figure(rate)} samples a second, a swing at ${figure(frequency)} Hz looks like one at ${figure(alias)} Hz. ` +
      "If you cannot rule that out, log faster.";
  }

  const bias = (omega / seen) ** 2 - 1;
  if (determined.logOmega !== undefined && bias > NOTABLE_BIAS) {
    yield `A timeStep of ${timeStep} s slows a swing at ${figure(frequency)} Hz, and the fit makes up for that with a ` +
      `modulus that is about ${percent(bias, 1)} too high. For the rubber's own, fit with a smaller timeStep.`;
  }
}
