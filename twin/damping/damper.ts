// Active damping, without a clock or a motor. docs/damping.md gives the method.
import { type Complex, magnitude, ONE, phase, product, quotient, sum } from "../numerics/complex.ts";
import { ranked } from "../numerics/statistics.ts";
import { largest } from "../numerics/vectors.ts";
import type { Limits, Trajectory } from "../planning/trajectory.ts";
import { CHANNELS, type Measurement } from "../sensors/channels.ts";
import { DEGREE } from "../units.ts";
import { degrees } from "../words.ts";
import type { Estimate, ExpectedMode, FreeVibration } from "./free-vibration.ts";
import { LoopGain } from "./loop-gain.ts";
import { planPulses } from "./pulses.ts";
import type { PivotResponse } from "./response.ts";
import { LONGEST_WINDOW, SensorHistory } from "./sensor-history.ts";
import { periodOf, swingFrom } from "./swing.ts";

/** rad, the furthest that damping turns the pivot, unless the user says otherwise */
export const DEFAULT_AUTHORITY = 3 * DEGREE;
/** rad. A smaller swing is left alone, so that the motor rests; one that is being damped is followed to half of it. */
const DEAD_BAND = 0.08 * DEGREE;
/**
 * When a swing is acted on: once its error is below this share of it, from at least so many periods of readings. The
 * first look must tell a swing from a push and from noise. After pulses, a swing is expected.
 */
const FIRST_LOOK = { precision: 0.15, periods: 1 };
const NEXT_LOOK = { precision: 0.25, periods: 0.7 };
/** Standard deviations of the frequency and the decay, over the frequency: of the model, and the least just after a fit. */
const MODEL_ERROR = { frequency: 0.15, decay: 0.02 };
const LEAST_ERROR = { frequency: 0.02, decay: 0.01 };
/** A vibration outside these multiples of the model's frequency is not its first mode. */
const [SLOWEST, FASTEST] = [0.5, 1.7];
/** In periods: how long the arm is given to swing freely after the pulses; and how early they may be sent. */
const LONGEST_TRIAL = LONGEST_WINDOW + 2;
const PATIENCE = 0.25;
/** s, the longest delay of a reading */
export const LONGEST_DELAY = 0.5;
/** A motor or a sensor that shows less than this share of the pulses has not followed them. */
const LEAST_GAIN = 0.2;
/** rad. Friction or a gear's play may swallow a smaller pulse. */
const SMALL_PULSE = DEGREE;
const MOST_SURPRISES = 5;

/** The motor, while it holds. */
export interface Holding {
  /** s of sensor time: when it came to rest, and when a trajectory that is sent now would start */
  readonly since: number;
  readonly start: number;
  /** rad and N·m, its setpoint */
  readonly angle: number;
  readonly torque: number;
  readonly limits: Limits;
  readonly response: PivotResponse;
}

interface Sensor {
  readonly channel: number;
  readonly history: SensorHistory;
  readonly gain: LoopGain;
}

/** A swing as one sensor shows it. */
interface Sighting {
  readonly sensor: Sensor;
  readonly fit: FreeVibration;
  /** What the sensor reads for a swing of 1 rad, by the model. */
  readonly sensitivity: Complex;
}

/** Pulses whose effect has yet to be seen. */
interface Trial extends Sighting {
  readonly trajectory: Trajectory;
  /** s of sensor time: when they began, and since when the pivot had been at rest before */
  start: number;
  readonly since: number;
  /** The pivot as it was measured since then. */
  readonly times: number[];
  readonly angles: number[];
}

export class Damper {
  /** Why it has given up. It then does nothing more. */
  failure: string | undefined;
  /** Whether the last look found enough readings for a fit. */
  hasReadings = false;
  private readonly authority: number;
  private readonly sensors = new Map<number, Sensor>();
  private trial: Trial | undefined;
  private deadBand = DEAD_BAND;
  /** The latest swing that was acted on or left by pulses, for as long as more of it is expected. */
  private followed: Sighting | undefined;
  /** The real arm's frequency over the model's. */
  private frequencyRatio = 1;
  /** What the measured angle did over what was asked, for pulses of that height (rad). */
  private motor = { gain: ONE, height: 0 };
  /** The swing before the first pulses of a series, which would have gone on without them. */
  private undamped: Sighting | undefined;

  constructor(authority = DEFAULT_AUTHORITY) {
    this.authority = authority;
  }

  get isActing(): boolean {
    return this.trial !== undefined;
  }

  measure(measurement: Measurement): void {
    for (const [channel, name] of CHANNELS.entries()) {
      const value = measurement[name];
      if (value === undefined || !Number.isFinite(value)) continue;
      const sensor = this.sensors.get(channel) ?? { channel, history: new SensorHistory(), gain: new LoopGain() };
      this.sensors.set(channel, sensor);
      sensor.history.add(measurement.t, value);
    }
  }

  addAngle(t: number, angle: number): void {
    this.trial?.times.push(t);
    this.trial?.angles.push(angle);
  }

  /** Call it while something else moves the pivot or changes the load. */
  interrupt(): void {
    this.trial = this.followed = this.undamped = undefined;
    for (const { history } of this.sensors.values()) history.forget(Infinity);
  }

  /** Looks at the arm, about twelve times in a period. Any pulses that it gives must be started at once. */
  decide(holding: Holding): Trajectory | undefined {
    const { trial } = this;
    const period = periodOf(this.expectedMode(holding));
    const oldest = (trial ?? holding).start - LONGEST_DELAY - (LONGEST_WINDOW + 1) * period;
    for (const { history } of this.sensors.values()) history.forget(oldest);
    if (holding.start > holding.since + LONGEST_DELAY + LONGEST_TRIAL * period) this.followed = undefined;
    const sighting = trial ? this.judge(trial, holding) : this.follow(holding);
    return sighting && !this.failure ? this.answer(sighting, holding) : undefined;
  }

  /** s of sensor time, at which the pulses really start */
  started(start: number): void {
    if (this.trial) this.trial.start = start;
  }

  private expectedMode({ response }: Holding): ExpectedMode {
    if (this.followed) return loosened(this.followed.fit);
    const frequency = this.frequencyRatio * response.frequency;
    const [frequencyError, decayError] = [MODEL_ERROR.frequency * frequency, MODEL_ERROR.decay * frequency];
    return { frequency, decay: this.frequencyRatio * response.decay, frequencyError, decayError };
  }

  private sight(sensor: Sensor, holding: Holding, shortest: number): Sighting | undefined {
    const { response, since, start } = holding;
    const sensitivity = response.sensitivities[sensor.channel];
    if (!sensitivity) return undefined;
    const request = { since, at: start, shortest, resolution: resolutionOf(sensitivity) };
    const fit = sensor.history.fit(this.expectedMode(holding), request);
    this.hasReadings ||= fit !== undefined;
    const ratio = (fit?.frequency ?? NaN) / response.frequency;
    return fit && ratio > SLOWEST && ratio < FASTEST ? { sensor, fit, sensitivity } : undefined;
  }

  /** A swing that is known well enough to act on: what the last pulses left, or a new one from the clearest sensor. */
  private follow(holding: Holding): Sighting | undefined {
    this.hasReadings = false;
    const { followed } = this;
    const { periods, precision } = followed ? NEXT_LOOK : FIRST_LOOK;
    const sensors = followed ? [followed.sensor] : [...this.sensors.values()];
    const errorOf = (sighting: Sighting): number => this.relativeError(sighting, holding.start);
    const [clearest] = ranked(
      sensors.flatMap((sensor) => this.sight(sensor, holding, periods) ?? []),
      errorOf,
    );
    if (!clearest || !(errorOf(clearest) <= precision)) return undefined;
    // A shorter window may lie clear of the tap.
    return followed ? clearest : this.sight(clearest.sensor, holding, NEXT_LOOK.periods);
  }

  /** Infinite for a swing that is to be left alone. */
  private relativeError(sighting: Sighting, t: number): number {
    const { amplitude, error } = swingOf(sighting, t);
    return magnitude(amplitude) > this.deadBand / (this.followed ? 2 : 1) ? error / magnitude(amplitude) : Infinity;
  }

  /** Compares what the last pulses did with what they should have done. Gives the swing that they left. */
  private judge(trial: Trial, holding: Holding): Sighting | undefined {
    const { sensor, trajectory, sensitivity, start } = trial;
    const times = trajectory.angle.map((_, row) => start + row * trajectory.timeStep);
    const middle = (start + times[times.length - 1]) / 2;
    const asked = swingFrom(times, trajectory.angle, trial.fit, middle);
    const predicted = product(sensitivity, asked);
    const sighting = this.sight(sensor, holding, NEXT_LOOK.periods);
    const after = sighting?.fit.at(middle);
    const size = Math.max(magnitude(product(predicted, sensor.gain.value)), after ? magnitude(after.amplitude) : 0);
    const isClear = sighting && after && after.error <= FIRST_LOOK.precision * size;
    if (!isClear && this.followed) return undefined;
    this.trial = undefined;
    if (!this.motorFollowed(trial, asked, middle)) return undefined;
    const gain = isClear ? gainFrom(swingBefore(trial, sighting.fit, middle), after, predicted) : undefined;
    if (gain && magnitude(gain.amplitude) + 3 * gain.error < LEAST_GAIN) {
      this.failure = `The pivot moved, but ${CHANNELS[sensor.channel]} did not show it. Is its sensor on this arm?`;
      return undefined;
    }
    sensor.gain.update(gain && magnitude(gain.amplitude) > LEAST_GAIN ? gain : undefined);
    this.failure = this.sensorFault(sensor, sighting, holding.start);
    if (!isClear) return undefined;
    this.followed = sighting;
    return this.relativeError(sighting, holding.start) <= NEXT_LOOK.precision ? sighting : undefined;
  }

  private motorFollowed({ times, angles, fit, trajectory }: Trial, asked: Complex, middle: number): boolean {
    const gain = quotient(swingFrom(times, angles, fit, middle), asked);
    const height = largest(trajectory.angle.map((angle) => angle - trajectory.angle[0]));
    if (magnitude(gain) >= LEAST_GAIN) {
      // The encoder's steps spoil the figure for small pulses.
      if (height >= Math.min(this.motor.height, SMALL_PULSE)) this.motor = { gain, height };
      return true;
    }
    if (height < SMALL_PULSE) this.deadBand = Math.max(2 * this.deadBand, 2 * magnitude(asked));
    else
      this.failure = `The motor did not follow pulses of ${degrees(height)}: is it too slow for this arm, or blocked?`;
    return false;
  }

  /** A sensor that made the swing grow is still used, with its measured gain, until that harm has been undone. */
  private sensorFault({ gain, channel }: Sensor, sighting: Sighting | undefined, t: number): string | undefined {
    const name = CHANNELS[channel];
    if (gain.surprises >= MOST_SURPRISES) {
      return `The swing does not fall as predicted. Does something keep shaking the arm, or is ${name} unreliable?`;
    }
    const fault = gain.fault(this.motor.gain);
    const size = (seen: Sighting): number => magnitude(swingOf(seen, t).amplitude);
    if (!fault || !sighting || (this.undamped && size(sighting) > size(this.undamped) / 2 + this.deadBand)) {
      return undefined;
    }
    const cause =
      Math.abs(phase(fault)) > Math.PI / 4
        ? `has the wrong sign, or its times are not those of its samples`
        : `reads ${Number(magnitude(fault).toPrecision(2))} times too much. Check its unit`;
    return `The first pulses increased the swing, and that was undone: ${name} ${cause}.`;
  }

  private answer(sighting: Sighting, holding: Holding): Trajectory | undefined {
    const { fit, sensor } = sighting;
    const { response, start } = holding;
    const trajectory = planPulses({
      ...holding,
      mode: fit,
      swing: swingOf(sighting, start).amplitude,
      share: sensor.gain.share,
      authority: this.authority,
      loads: response,
      patience: PATIENCE * periodOf(fit),
    });
    if (!trajectory) return undefined;
    this.frequencyRatio = fit.frequency / response.frequency;
    this.followed = sighting;
    this.undamped ??= sighting;
    this.trial = { ...sighting, trajectory, start, since: holding.since, times: [], angles: [] };
    return trajectory;
  }
}

/** rad at the time `t`: the swing, as the pulses that would start it. */
function swingOf({ fit, sensitivity, sensor }: Sighting, t: number): Estimate {
  const unit = product(sensitivity, sensor.gain.value);
  const { amplitude, error } = fit.at(t);
  return { amplitude: quotient(amplitude, unit), error: error / magnitude(unit) };
}

/** The same swing as the trial began with, now with the readings that were then on their way, and a better frequency. */
function swingBefore({ sensor, sensitivity, fit, since, start }: Trial, after: FreeVibration, t: number): Estimate {
  const request = { since, until: start, at: t, shortest: 0, resolution: resolutionOf(sensitivity) };
  const [first, refitted] = [fit, sensor.history.fit(loosened(after), request) ?? fit].map((one) => one.at(t));
  return refitted.error < first.error ? refitted : first;
}

/** A soft arm's frequency and damping change with the size of its swing. */
function loosened({ frequency, decay, frequencyError, decayError }: FreeVibration): ExpectedMode {
  return {
    frequency,
    decay,
    frequencyError: Math.max(frequencyError, LEAST_ERROR.frequency * frequency),
    decayError: Math.max(decayError, LEAST_ERROR.decay * frequency),
  };
}

const resolutionOf = (sensitivity: Complex): number => (magnitude(sensitivity) * DEAD_BAND) / 100;

function gainFrom(before: Estimate, after: Estimate, predicted: Complex): Estimate {
  return {
    amplitude: quotient(sum(after.amplitude, before.amplitude, -1), predicted),
    error: Math.hypot(before.error, after.error) / magnitude(predicted),
  };
}
