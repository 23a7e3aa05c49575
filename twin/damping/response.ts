// How an arm at rest answers its pivot, found by giving its surrogate one small pulse.
import { massProperties } from "../analysis/inertia.ts";
import { inputRanges } from "../analysis/ranges.ts";
import type { ModalEngine } from "../engine/engine.ts";
import { InputError } from "../errors.ts";
import { createEngine } from "../factory/engine.ts";
import { type Vibration, vibrationOf } from "../material/relaxation.ts";
import type { Model } from "../model/model.ts";
import { type Complex, magnitude, quotient } from "../numerics/complex.ts";
import { CHANNEL, CHANNELS } from "../sensors/channels.ts";
import { Readout } from "../sensors/readout.ts";
import { STANDARD_GRAVITY } from "../units.ts";
import { fitFreeVibration } from "./free-vibration.ts";
import { type LinearLoad, pulseTrain } from "./pulses.ts";
import { periodOf, swingFrom } from "./swing.ts";

/** rad, small enough for the arm to answer in proportion */
const PULSE = 0.002;
/** periods of free swing: to let the higher modes fade, and then to fit */
const [SETTLING, WATCHED] = [0.3, 1.8];
/** Hz. Setpoints 2 ms apart cannot draw a pulse for a quicker arm. */
const HIGHEST_FREQUENCY = 30;
/** An axis that shows less than this share of what the best one does would mislead, if it were a little askew. */
const BLIND = 0.3;
/** A response holds within this angle (rad), this share of each input's range, and this share of the arm's weight on Earth. */
const [NEAR_ANGLE, NEAR_INPUT, NEAR_FORCE] = [0.1, 0.05, 0.02];

/** What an arm rests under. */
export interface Pose {
  /** rad */
  readonly angle: number;
  /** N */
  readonly tipForce: readonly number[];
  /** [actuators] */
  readonly inputs: readonly number[];
}

/** Plain data, which passes between threads. */
export interface PivotResponse extends Vibration {
  readonly pose: Pose;
  /** [actuators] how far each input may be from the pose's */
  readonly inputTolerances: readonly number[];
  /** N, likewise for each part of the force on the tip: a measured load is never quite the same */
  readonly forceTolerance: number;
  /** [CHANNELS] what each reads for a swing of 1 rad; nothing where it cannot see the swing */
  readonly sensitivities: readonly (Complex | undefined)[];
  readonly torque: LinearLoad;
  readonly strain: LinearLoad;
}

export function holdsFor(response: PivotResponse, { angle, tipForce, inputs }: Pose): boolean {
  const { pose, inputTolerances, forceTolerance } = response;
  return (
    Math.abs(angle - pose.angle) <= NEAR_ANGLE &&
    [0, 1, 2].every((axis) => Math.abs((tipForce[axis] ?? 0) - (pose.tipForce[axis] ?? 0)) <= forceTolerance) &&
    inputs.every((input, k) => Math.abs(input - pose.inputs[k]) <= inputTolerances[k])
  );
}

export function pivotResponse(model: Model, pose: Pose): PivotResponse {
  const arm = createEngine(model, "surrogate");
  arm.tipForce.set(pose.tipForce.slice(0, arm.tipForce.length));
  arm.inputs.set(pose.inputs);
  arm.reset(pose.angle);
  const rest = { ...arm.state };
  const mode = arm.restMode();
  const vibration = vibrationOf(mode);
  const hertz = 1 / periodOf(vibration);
  if (hertz > HIGHEST_FREQUENCY) {
    throw new InputError(
      `The arm swings at ${hertz.toFixed(0)} Hz, but active damping works only up to ${HIGHEST_FREQUENCY} Hz.`,
    );
  }
  const { times, angles, readings, strains } = giveOnePulse(arm, periodOf(vibration));
  const end = times[times.length - 1];
  const from = end - WATCHED * periodOf(vibration);
  const { frequency } = vibration;
  const expected = { ...vibration, frequencyError: frequency / 10, decayError: frequency / 10 };
  const seen = readings.map((values) => {
    const fit = fitFreeVibration({ times, values }, [from, end], expected, Number.EPSILON ** 2);
    return fit && quotient(fit.at(from).amplitude, swingFrom(times, angles, fit, from));
  });
  const swing = magnitude(swingFrom(times, angles, vibration, from));
  const strain = strains.reduce((most, value, k) => (times[k] < from ? most : Math.max(most, value)), 0);
  return {
    ...vibration,
    pose,
    inputTolerances: inputRanges(model).map(([least, most]) => NEAR_INPUT * (most - least)),
    forceTolerance: NEAR_FORCE * massProperties(model).mass * STANDARD_GRAVITY,
    sensitivities: withoutBlindAxes(seen),
    torque: {
      rest: rest.torque,
      perSwing: seen[CHANNEL.torque]?.re ?? 0,
      // The first mode's share of the inertia acts through the swing, and only the rest at once.
      perAcceleration: Math.max(massProperties(model).inertia - mode.angularMomentum ** 2, 0),
    },
    strain: { rest: rest.peak_strain, perSwing: Math.abs(strain - rest.peak_strain) / swing, perAcceleration: 0 },
  };
}

/** [steps] each, and `readings` [CHANNELS][steps]. */
function giveOnePulse(
  arm: ModalEngine,
  period: number,
): Record<"times" | "angles" | "strains", number[]> & { readings: number[][] } {
  const { timeStep } = arm.model;
  const { angle } = arm.state;
  const { shape } = pulseTrain(period, 1, false, 0, timeStep);
  const steps = shape.length + Math.ceil(((SETTLING + WATCHED) * period) / timeStep);
  const times = Array.from({ length: steps + 1 }, (_, step) => step * timeStep);
  const angles = times.map((_, step) => angle + PULSE * (shape[step] ?? 0));
  const [readings, strains] = [CHANNELS.map((): number[] => []), [] as number[]];
  const readout = new Readout(arm);
  readout.start();
  for (const [step, target] of angles.entries()) {
    if (step > 0) {
      arm.step(target);
      readout.step();
    }
    for (const [channel, list] of readings.entries()) list.push(readout.readings[channel]);
    strains.push(arm.state.peak_strain);
  }
  return { times, angles, readings, strains };
}

function withoutBlindAxes(sensitivities: readonly (Complex | undefined)[]): (Complex | undefined)[] {
  const sizes = sensitivities.map((value) => (value && magnitude(value)) || 0);
  const quantities = CHANNELS.map((name) => name.replace(/[xyz]$/, ""));
  return sensitivities.map((value, channel) => {
    const best = Math.max(...sizes.filter((_, other) => quantities[other] === quantities[channel]));
    return sizes[channel] > BLIND * best ? value : undefined;
  });
}
