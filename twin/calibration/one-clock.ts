// Brings all the channels of a calibration onto the angle's clock.

import { InputError } from "../errors.ts";
import { findShift, shifted } from "./clock-offset.ts";
import { type CleanLog, cleanLog, type Measurements } from "./measurements.ts";
import type { ModelParameterisation } from "./parameterisation.ts";
import type { Simulator } from "./simulator.ts";

/** s, by which the columns of one log may lag behind its angle, or lead it */
const LONGEST_DELAY = 1;

export interface Joined {
  readonly log: CleanLog;
  /** s, what has been added to the times of the channels that are delayed. Without it, none is. */
  readonly offset?: number;
}

interface Clocks {
  /** A log with a clock of its own. */
  readonly sensorLog?: Measurements;
  /** Whether the log's own channels lag behind its angle. The torque does not, since the motor reports it. */
  readonly hasDelay: boolean;
  readonly simulator: Simulator;
}

export function onOneClock(
  guess: ModelParameterisation,
  log: CleanLog,
  { sensorLog, hasDelay, simulator }: Clocks,
): Joined {
  if (!sensorLog && !hasDelay) return { log };
  if (sensorLog && hasDelay)
    throw new InputError("The offset of a sensor's log includes its delay. Leave out --fit delay.");
  const sensor = sensorLog
    ? cleanLog(guess.model, { ...sensorLog, angle: undefined })
    : { ...log, notes: [], channels: log.channels.filter(({ name }) => !name.endsWith("torque")) };
  const own = log.channels.filter((channel) => !sensor.channels.includes(channel));
  const notes = [...log.notes, ...sensor.notes];
  const { angle } = log;
  const reach = sensorLog ? Infinity : LONGEST_DELAY;
  const shift = angle && findShift(guess, angle, sensor.channels, { reach, isCoarse: true, simulator });
  if (angle && shift !== undefined) {
    const channels = [...own, ...shifted(sensor.channels, shift, angle.t[0], angle.t[angle.t.length - 1])];
    return { log: { ...log, channels, notes }, offset: log.origin + shift - sensor.origin };
  }
  const finding = "The pivot or the sensor never moves, so nothing shows how their clocks differ.";
  if (!sensorLog) return { log: { ...log, notes: [...notes, finding] } };
  return {
    log: { ...sensor, angle, notes: [...notes, `${finding} The sensor's log is fitted alone, on its own clock.`] },
  };
}
