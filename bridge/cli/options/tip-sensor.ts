// The options that say how to read an accelerometer or a gyroscope on the tip.
import { type Command, InvalidArgumentError, Option } from "commander";
import { type Dimension, sizeOfUnit } from "../../../twin/units.ts";
import { addGroup, option, parseTimeUnit, wholeNumber } from "./motor.ts";
import { parseSeconds } from "./values.ts";

/** A unit, or a datasheet's counts for each unit, such as 16384/g. */
function unitOf(dimension: Dimension, examples: string): (text: string) => number {
  return (text: string): number => {
    const [, counts = "1", unit = text] = /^([\d.]+)\s*(?:lsb)?\s*\/(.+)$/i.exec(text) ?? [];
    const size = (sizeOfUnit(dimension, unit) ?? NaN) / Number(counts);
    if (size > 0 && Number.isFinite(size)) return size;
    throw new InvalidArgumentError(`Give ${examples}.`);
  };
}

/** `isLive` for a twin, which takes the bias out. */
export function addTipSensorOptions(command: Command, isLive: boolean): Command {
  const accelUnits = "m/s2, g, mg, mm/s2, or counts such as 16384/g";
  const gyroUnits = "rad/s, deg/s, or counts such as 131/dps";
  return addGroup(command, "Sensors on the tip:", [
    new Option("--sensor-port <path>", "the sensor's own serial port, if it is not on the motor's"),
    option("--sensor-baud <rate>", "its baud rate (default: 115200)", wholeNumber(300, 12_000_000)),
    new Option(
      "--sensor-columns <labels>",
      "the names of its columns, if its lines have no labels, such as millis,ax,ay,az",
    ),
    option("--accel-unit <unit>", `${accelUnits} (default: m/s2)`, unitOf("acceleration", accelUnits)),
    option("--gyro-unit <unit>", `${gyroUnits} (default: rad/s)`, unitOf("angularVelocity", gyroUnits)),
    new Option("--sensor-axes <axes>", "the chip's axes along the arm's x, y and z, such as y,-x,z (default: x,y,z)"),
    option("--sensor-time-unit <unit>", "of a sensor's t: s, ms, us or ns (default: s)", parseTimeUnit),
    new Option("--sensor-clock <whose>", "shared if a message's t is on the angle's clock; own if it is not").choices([
      "own",
      "shared",
    ]),
    option("--sensor-delay <time>", "how late a sensor's times are, such as 4ms", parseSeconds),
    ...(isLive ? [new Option("--no-tare", "do not subtract the bias of an accelerometer or a gyroscope")] : []),
  ]);
}
