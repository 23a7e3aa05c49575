// The options that choose a motor and bound its motion, shared by the commands that need them.
import { type Command, InvalidArgumentError, Option } from "commander";
import { PROTOCOL_NAMES } from "../../../hardware/protocols.ts";
import { InputError } from "../../../twin/errors.ts";
import { SENSOR_KINDS } from "../../../twin/sensors/channels.ts";
import { DEGREE, TURN } from "../../../twin/units.ts";
import { readSettings } from "../../files/settings.ts";
import { parseAngle, parseNumber, positive, quantity } from "./values.ts";

const ANGLE_UNITS: Readonly<Record<string, number>> = { rad: 1, deg: DEGREE, turn: TURN };
const TIME_UNITS: Readonly<Record<string, number>> = { s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9 };

const parsePositive = positive(parseNumber);
export const parseRate = positive(quantity({ "": 1, hz: 1, khz: 1000 }, "Give a rate, such as 500."));
const parseSpeed = positive(
  quantity({ "": 1, "rad/s": 1, "deg/s": DEGREE, rpm: TURN / 60 }, "Give a speed, such as 3rad/s, 90deg/s or 30rpm."),
);
const parseAcceleration = positive(
  quantity(
    { "": 1, "rad/s2": 1, "rad/s²": 1, "deg/s2": DEGREE, "deg/s²": DEGREE },
    "Give an acceleration, such as 50rad/s2 or 900deg/s2.",
  ),
);
const parseTorque = positive(quantity({ "": 1, nm: 1 }, "Give a torque in N·m, such as 2.5."));
const parseFraction = positive(quantity({ "": 1, "%": 0.01 }, "Give a strain, such as 0.05 or 5%."));

export function parseStrain(text: string): number {
  const strain = parseFraction(text);
  if (strain < 1) return strain;
  throw new InvalidArgumentError("A strain must be below 100 %. Give a fraction, such as 0.05, or write 5%.");
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text: string): number => {
    const value = parseNumber(text);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

function parseSource(text: string): string {
  if (/^(simulated|mqtt|serial:.+)$/.test(text)) return text;
  throw new InvalidArgumentError("Give simulated, mqtt or serial:PATH, such as serial:/dev/ttyACM0 or serial:COM3.");
}

function parseAngleUnit(text: string): number {
  if (Object.hasOwn(ANGLE_UNITS, text)) return ANGLE_UNITS[text];
  if (/^[1-9]\d*$/.test(text)) return TURN / Number(text);
  throw new InvalidArgumentError("Give rad, deg, turn, or the counts in a turn, such as 4096.");
}

export function parseTimeUnit(text: string): number {
  if (Object.hasOwn(TIME_UNITS, text)) return TIME_UNITS[text];
  throw new InvalidArgumentError("Give s, ms, us or ns.");
}

/** Declares the options under their own heading in the help. */
export function addGroup(command: Command, heading: string, options: Option[]): Command {
  for (const option of options) command.addOption(option.helpGroup(heading));
  return command;
}

export function option(flags: string, description: string, parse: (text: string) => unknown): Option {
  return new Option(flags, description).argParser(parse);
}

/** The sensors that come with the motor. It may be repeated, or list several with commas. */
export function sensorOption(byDefault = "none"): Option {
  const kinds = SENSOR_KINDS.join(", ");
  const description = `sensors to simulate, or to read from the motor's port: ${kinds} (default: ${byDefault})`;
  return new Option("--sensor <kinds>", description).argParser((text, earlier: string[] = []) => {
    const named = text === "none" ? [] : text.split(",");
    if (named.every((name) => SENSOR_KINDS.some((kind) => kind === name))) return [...earlier, ...named];
    throw new InvalidArgumentError(`Give one or more of ${kinds}, with commas between them, or none.`);
  });
}

/** The options that both ends of a serial line must agree on. */
export function addDeviceOptions(command: Command): Command {
  return addGroup(command, "Motor:", [
    new Option("--protocol <name>", "the protocol of the serial device (default: native)").choices(PROTOCOL_NAMES),
    option("--baud <rate>", "the baud rate (default: the protocol's usual one)", wholeNumber(300, 12_000_000)),
    new Option("--address <address>", "ODrive axis, bus servo id or SimpleFOC letter (default: 0, 1, M)"),
    option("--gear-ratio <ratio>", "turns of the sensor for each turn of the pivot (default: 1)", parsePositive),
    option("--encoder-bits <bits>", "the simulated motor's resolution (default: 14)", wholeNumber(8, 32)),
    sensorOption(),
  ]);
}

/** Puts a settings file's values in place of the option that names it. */
function takeSettings(command: Command): void {
  const options = command.opts();
  if (options.settings === undefined) return;
  const { settings } = readSettings(options.settings);
  delete options.settings;
  for (const [name, value] of Object.entries(settings)) {
    if (!command.options.some((known) => known.attributeName() === name)) {
      throw new InputError(`The settings have ${name}, which softarm ${command.name()} cannot use.`);
    }
    if (command.getOptionValueSource(name) !== "cli") command.setOptionValueWithSource(name, value, "config");
  }
}

export function addMotorOptions(command: Command): Command {
  addGroup(command, "Motor:", [
    option("--source <source>", "simulated, mqtt or serial:PATH", parseSource).default("simulated"),
    new Option("--settings <file>", "take the motor and its limits from a file of the set-up page; flags override it"),
  ]).hook("preAction", takeSettings);
  return addGroup(addDeviceOptions(command), "Motor:", [
    new Option("--plant <model>", "the model of the arm on the simulated motor (default: the twin's model)"),
    new Option("--direction <way>", "how the pivot turns as the reading rises").choices(["anticlockwise", "clockwise"]),
    option("--zero <angle>", "the sensor's offset: the angle that it shows when the arm is horizontal", parseAngle),
    option("--sample-rate <hz>", "how often to read the angle (default: 500, or less at a low baud rate)", parseRate),
    option("--travel <angle>", "feetech-scs: how far the servo turns, such as 220deg", parseAngle),
    new Option("--angle-column <column>", "lines: the angle's label, or its number from 1"),
    new Option("--time-column <column>", "lines: the time's label, its number from 1, or none"),
    option(
      "--angle-unit <unit>",
      "lines, mqtt: rad, deg, turn, or the counts in a turn (default: rad)",
      parseAngleUnit,
    ),
    option("--time-unit <unit>", "lines, mqtt: s, ms, us or ns (default: s)", parseTimeUnit),
  ]);
}

/** Where a device on MQTT publishes its angles. */
export function addAngleTopicOptions(command: Command): Command {
  return addGroup(command, "Motor:", [
    new Option("--angle-topic <topic>", "mqtt: the topic of the angles (default: softarm/{id}/angle)"),
    new Option("--angle-path <path>", "mqtt: the angle's path in a JSON message, such as AS5600.Angle"),
    new Option("--time-path <path>", "mqtt: the time's path, or none (default: t, or the time of arrival)"),
  ]);
}

/** The `Limits` of a plan, under their own names. Read them with `limitsOf`. */
export function addLimitOptions(command: Command): Command {
  return addGroup(command, "Limits:", [
    option("--min-angle <angle>", "the lowest angle, such as -90deg", parseAngle),
    option("--max-angle <angle>", "the highest angle", parseAngle),
    option("--max-speed <speed>", "the highest speed, in rad/s; or add deg/s or rpm", parseSpeed),
    option("--max-acceleration <rate>", "the highest acceleration, in rad/s²; or add deg/s2", parseAcceleration),
    option("--max-torque <torque>", "the highest torque at the pivot, in N·m", parseTorque),
    option("--max-strain <strain>", "the highest strain in the arm, such as 5%", parseStrain),
  ]);
}

/** The limits, and what a command that moves a motor needs besides. */
export function addMotionOptions(command: Command): Command {
  return addGroup(addLimitOptions(command), "Limits:", [
    option(
      "--max-tracking-error <angle>",
      "stop if the tracking error is larger (default: 10deg)",
      positive(parseAngle),
    ),
    new Option("--allow-motion", "let this command move the motor"),
  ]);
}
