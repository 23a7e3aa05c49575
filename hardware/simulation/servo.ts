import { massProperties } from "../../twin/analysis/inertia.ts";
import type { Setpoint } from "../motor.ts";
import type { Plant } from "./plant.ts";

/** rad/s, of the position loop if the arm were rigid */
const BANDWIDTH = 250;
const DAMPING_RATIO = 0.7;
/** s */
const INTEGRAL_TIME = 0.1;

export type Target = Omit<Setpoint, "t">;

/**
 * A PID position loop with feed-forward, round a plant. A drive's loop is far faster than a step of the arm, so it is
 * taken as continuous and solved with the step.
 */
export class Servo {
  readonly plant: Plant;
  target: Target;
  /** `parked` is how a bench starts: the arm is propped up until the motor is first switched on. */
  power: "parked" | "on" | "off" = "parked";
  /** Without its supply the motor gives no torque, although its loop may be on and knows nothing of it. */
  supplied = true;
  /** N·m/rad and N·m·s/rad */
  private readonly stiffness: number;
  private readonly damping: number;
  /** N·m */
  private integral: number;
  /** rad/s, the target's at the start of the step */
  private lastVelocity = 0;

  constructor(plant: Plant) {
    const inertia = massProperties(plant.arm.model).inertia + plant.rotor.inertia;
    this.plant = plant;
    this.target = { angle: plant.angle, velocity: 0, torque: 0 };
    this.stiffness = inertia * BANDWIDTH ** 2;
    this.damping = 2 * DAMPING_RATIO * inertia * BANDWIDTH;
    this.integral = plant.motorTorque;
  }

  /** Switches the loop on, at the present angle. */
  engage(): void {
    this.power = "on";
    this.target = { ...this.target, angle: this.plant.angle, velocity: 0 };
  }

  /** Takes a new feed-forward torque without a kick: the integral gives up what it was carrying of it. */
  handOver(torque: number): void {
    this.integral -= torque - this.target.torque;
    this.target = { ...this.target, torque };
  }

  /** Empties the integral, which would go on pushing when the error has gone. */
  relax(): void {
    this.integral = 0;
  }

  /** Takes a step that ends where `target` holds. */
  step(): void {
    if (this.power === "parked") this.plant.stepLocked();
    else if (this.power === "on" && this.supplied) this.regulate();
    else this.plant.step(0, 0);
  }

  private regulate(): void {
    const { plant, target } = this;
    const { timeStep, rotor } = plant;
    const meanVelocity = (this.lastVelocity + target.velocity) / 2;
    this.lastVelocity = target.velocity;
    // T = k (φ* − φ − τ w) + c (w* − w) + integral + feed-forward
    const feedback = this.stiffness * (target.angle - plant.angle) + this.damping * meanVelocity;
    plant.step(feedback + this.integral + target.torque, this.stiffness * timeStep + this.damping);
    if (Math.abs(plant.motorTorque) < rotor.torqueLimit) {
      this.integral += (this.stiffness * (target.angle - plant.angle) * timeStep) / INTEGRAL_TIME;
    }
  }
}
