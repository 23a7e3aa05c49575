// Carries the inputs of an arm's tendons and chambers to its solver, and to a simulated or a fixed motor.
import type { Motor, MotorSample } from "../../hardware/motor.ts";
import { SimulatedMotor } from "../../hardware/simulation/simulated-motor.ts";
import { inputRanges } from "../../twin/analysis/ranges.ts";
import { InputError } from "../../twin/errors.ts";
import type { InputSample } from "../../twin/estimator/input-synchroniser.ts";
import type { Input } from "../../twin/lockstep/input.ts";
import { actuatorNamed, inputsOf, type NamedInputs } from "../../twin/model/inputs.ts";
import type { Model } from "../../twin/model/model.ts";
import type { InputMessage } from "../mqtt/messages/inputs.ts";
import { ActuatorInputs, type InputUnits } from "./actuator-inputs.ts";
import { DemoInputs } from "./motion/demo-inputs.ts";
import { FixedMotor } from "./motor/fixed-motor.ts";

export interface ActuationOptions {
  /** The first values of tendons and chambers, which hold until others come. */
  readonly input?: NamedInputs;
  /** The units of inputs that come as bare numbers, and of their `t`: such as "kPa", or a factor to SI. */
  readonly inputUnit?: InputUnits;
  /** rad, where the pivot stands if it has no motor. The arm then runs on its inputs alone. */
  readonly fixedAngle?: number;
}

/** Refuses options that do not fit the model, before any slow work is done. */
export function checkActuation(model: Model, { input, inputUnit, fixedAngle }: ActuationOptions): void {
  inputsOf(model, input);
  new ActuatorInputs(model, inputUnit);
  if (fixedAngle !== undefined && !model.actuators) {
    throw new InputError("--fixed-angle is for an arm with tendons or chambers, and the model has none.");
  }
}

export class Actuation {
  /** Whether a source has sent any. */
  hasCome = false;
  private readonly model: Model;
  private readonly motor: Motor;
  private readonly reader: ActuatorInputs;
  private readonly push: (inputs: readonly Input[]) => void;
  private demo?: DemoInputs;

  /** With `demoMotion`, the inputs are simulated until one comes. */
  constructor(
    model: Model,
    motor: Motor,
    { input = {}, inputUnit, demoMotion }: ActuationOptions & { readonly demoMotion?: boolean },
    push: (inputs: readonly Input[]) => void,
  ) {
    this.model = model;
    this.motor = motor;
    this.push = push;
    this.reader = new ActuatorInputs(model, inputUnit);
    const fixed = Object.keys(input).map((name) => actuatorNamed(model, name).name);
    if (fixed.length > 0) this.deliver(this.reader.read([input]));
    if (demoMotion && model.actuators) this.demo = new DemoInputs(model, fixed);
  }

  /** [actuators] */
  get latest(): readonly number[] {
    return this.reader.latest;
  }

  get doubt(): string | undefined {
    return this.reader.doubt;
  }

  /** Throws an `InputError`, and takes none of them, if one is wrong. `timeSize` is the s in a unit of their `t`. */
  take(messages: readonly InputMessage[], timeSize?: number): void {
    const samples = this.reader.read(messages, timeSize);
    this.hasCome ||= samples.length > 0;
    const others = this.demo ? (this.model.actuators ?? []) : [];
    this.demo = undefined;
    // What the demo has left stays, and must not go stale.
    const left = others.map(({ name }, k) => ({ name, value: this.latest[k] }));
    this.deliver([...left.filter(({ name }) => !samples.some((sample) => sample.name === name)), ...samples]);
    if (this.motor instanceof FixedMotor) this.motor.follow(samples);
  }

  /** Takes what came with a motor's sample, or is simulated for its time. Call it before the solver gets the angle. */
  follow({ t, values }: MotorSample): void {
    const simulated = this.demo?.samplesAt(t) ?? [];
    for (const { name, value } of simulated) this.reader.latest[this.indexOf(name)] = value;
    if (simulated.length > 0) this.deliver(simulated.map((sample) => this.asMeasured(sample)));
    if (values)
      this.take(
        values.map(({ name, value, unit, t }) => ({ t, [name]: unit ? `${value} ${unit}` : value })),
        1,
      );
  }

  /** A simulated winch or valve lags its command. A twin that was told the command would take that lag for a force. */
  private asMeasured(command: InputSample): InputSample {
    if (!(this.motor instanceof SimulatedMotor)) return command;
    const { model, inputs } = this.motor.servo.plant.arm;
    const k = model.actuators?.findIndex(({ name }) => name === command.name) ?? -1;
    return k < 0 ? command : { ...command, value: inputs[k] };
  }

  private indexOf(name: string): number {
    return this.model.actuators?.findIndex((actuator) => actuator.name === name) ?? -1;
  }

  private deliver(samples: readonly InputSample[]): void {
    this.push(samples.map((sample) => ({ kind: "actuator", ...sample })));
    if (!(this.motor instanceof SimulatedMotor)) return;
    // The simulated arm may be another, and its surrogate serves only its own ranges.
    const { model } = this.motor.servo.plant.arm;
    for (const [k, { name }] of (model.actuators ?? []).entries()) {
      const [least, most] = inputRanges(model)[k];
      this.motor.inputs[k] = Math.min(Math.max(this.latest[this.indexOf(name)] ?? 0, least), most);
    }
  }
}
