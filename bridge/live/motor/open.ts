import type { Motor } from "../../../hardware/motor.ts";
import { SimulatedMotor } from "../../../hardware/simulation/simulated-motor.ts";
import type { Engine } from "../../../twin/engine/engine.ts";
import { DivergenceError, InputError } from "../../../twin/errors.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import type { Model } from "../../../twin/model/model.ts";
import { loadModel } from "../../files/model.ts";
import { prepareSurrogate } from "../../files/surrogate.ts";
import type { MotionFlags, MotorOptions } from "./options.ts";

type OptionName = keyof MotorOptions;

const SERIAL = "serial:";
const SIMULATED_ONLY: readonly OptionName[] = ["plant", "encoderBits"];
const LINES_ONLY: readonly OptionName[] = ["angleColumn", "timeColumn", "angleUnit", "timeUnit"];
const SERIAL_ONLY: readonly OptionName[] = [
  "protocol",
  "baud",
  "address",
  "gearRatio",
  "direction",
  "zero",
  "sampleRate",
  "travel",
];

/**
 * Opens the simulated motor, carrying `model` unless `plant` names another arm, or a motor on a serial port. Call it on
 * the main thread. Samples follow when the device is ready, and nothing moves until a `MotionController` is told to.
 */
export async function openMotor(options: Partial<MotorOptions & MotionFlags>, model: Model): Promise<Motor> {
  const { source = "simulated", protocol = "native", plant } = options;
  if (source === "simulated") {
    refuseUnused(options, [...SERIAL_ONLY, ...LINES_ONLY], "--source serial:PATH");
    return new SimulatedMotor(createPlantArm(typeof plant === "string" ? loadModel(plant) : (plant ?? model)), options);
  }
  if (!source.startsWith(SERIAL)) {
    throw new InputError(
      `The source must be simulated or serial:PATH here, not ${source}. \`softarm run\` takes mqtt.`,
    );
  }
  refuseUnused(options, SIMULATED_ONLY, "--source simulated");
  if (protocol !== "lines") refuseUnused(options, LINES_ONLY, "--protocol lines");
  if (protocol !== "feetech-scs") refuseUnused(options, ["travel"], "--protocol feetech-scs");
  if (protocol === "lines" || protocol === "native")
    refuseUnused(options, ["address"], "a protocol that has addresses");
  // It loads a native addon, which the simulated motor can do without.
  const { openSerialMotor } = await import("../../../hardware/drivers/drivers.ts");
  return openSerialMotor(protocol, { ...options, path: source.slice(SERIAL.length) });
}

/** For a source that takes none of these options. */
export function refuseMotorOptions(options: Partial<MotorOptions>): void {
  refuseUnused(options, SIMULATED_ONLY, "--source simulated");
  refuseUnused(options, [...SERIAL_ONLY, ...LINES_ONLY], "--source serial:PATH");
}

/** The arm that a simulated motor carries. The surrogate costs the main thread next to nothing. */
export function createPlantArm(model: Model): Engine {
  try {
    prepareSurrogate(model);
    return createEngine(model, "surrogate");
  } catch (error) {
    // Building it bends the arm further than the user may ever do.
    if (error instanceof DivergenceError) return createEngine(model, "fe");
    throw error;
  }
}

/** An option that would do nothing is a mistake, and near a motor a mistake must not pass in silence. */
function refuseUnused(options: Partial<MotorOptions>, names: readonly OptionName[], needs: string): void {
  const unused = names.find((name) => options[name] !== undefined);
  const flag = unused?.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  if (flag) throw new InputError(`--${flag} has no effect here: it needs ${needs}.`);
}
