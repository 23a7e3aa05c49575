import type { Motor } from "../../../hardware/motor.ts";
import { SimulatedMotor } from "../../../hardware/simulation/simulated-motor.ts";
import type { PushFields } from "../../mqtt/messages/commands.ts";
import { CommandError } from "./errors.ts";

/** Puts a force on a simulated arm's tip. The twin must detect it with its sensors. */
export function pushTip(motor: Motor | undefined, fields: PushFields): void {
  const { force_x = 0, force_y = 0, force_z = 0, duration } = fields;
  if (!(motor instanceof SimulatedMotor)) {
    throw new CommandError("not_allowed", "Only the arm of the simulated motor can be pushed from here.");
  }
  if (force_z !== 0 && !motor.servo.plant.arm.model.solid) {
    throw new CommandError("invalid", "A plane arm cannot take a force_z.");
  }
  motor.push([force_x, force_y, force_z], duration);
}
