// An ODrive v3 with firmware 0.5.6, and the habits that catch drivers out.
import { readChecksum, withChecksum } from "../drivers/odrive-line.ts";
import { DEVICE_TICK, type Device, type Shaft, type Transmit } from "./shaft.ts";

const TURN = 2 * Math.PI;
const [IDLE, CLOSED_LOOP] = [1, 8];
const [PASSTHROUGH, TRAPEZOID] = [1, 5];
const ERROR = { invalidState: 0x1, controller: 0x200, watchdog: 0x800 };
const LONGEST_LINE = 256;
/** turns/s, of its own trapezoid, which ignores feed-forward */
const TRAPEZOID_SPEED = 0.2;

export class ODriveEmulator implements Device {
  /** by their paths under the axis */
  readonly properties: Record<string, number> = {
    error: 0,
    current_state: IDLE,
    requested_state: 0,
    "motor.is_calibrated": 1,
    "config.enable_watchdog": 0,
    "config.watchdog_timeout": 0,
    "controller.config.control_mode": 3,
    "controller.config.input_mode": PASSTHROUGH,
    "controller.config.pos_gain": 20,
    "controller.config.vel_limit": 2,
    "controller.input_pos": 0,
    "controller.input_vel": 0,
    "controller.input_torque": 0,
  };
  readonly #shaft: Shaft;
  readonly #transmit: Transmit;
  readonly #axis: string;
  #line = "";
  /** s since the watchdog was fed */
  #hunger = 0;

  constructor(shaft: Shaft, transmit: Transmit, axis = "0") {
    this.#shaft = shaft;
    this.#transmit = transmit;
    this.#axis = axis;
    this.properties["controller.config.vel_limit"] *= shaft.gearRatio;
  }

  /** CR, LF and `!` each end a line, so CR LF makes an empty one. */
  receive(bytes: Uint8Array): void {
    const lines = (this.#line + Buffer.from(bytes).toString("latin1")).split(/[\r\n!]/);
    this.#line = (lines.pop() as string).slice(0, LONGEST_LINE);
    for (const line of lines) {
      const request = line.length < LONGEST_LINE ? readChecksum(line.split(";")[0]) : undefined;
      const reply = request && this.#obey(request.text);
      if (reply) this.#transmit(`${request.checked ? withChecksum(reply) : reply}\r\n`);
    }
  }

  tick(): void {
    const { properties: is } = this;
    const limit = is["controller.config.vel_limit"] * TURN;
    this.#hunger += DEVICE_TICK;
    if (is["config.enable_watchdog"] && this.#hunger > is["config.watchdog_timeout"]) this.disarm(ERROR.watchdog);
    if (is.current_state === CLOSED_LOOP && Math.abs(this.#shaft.velocity) > 1.2 * limit) this.disarm(ERROR.controller);
    const direct = is["controller.config.input_mode"] === PASSTHROUGH;
    const goal = {
      angle: is["controller.input_pos"] * TURN,
      velocity: direct ? is["controller.input_vel"] * TURN : 0,
      torque: direct ? is["controller.input_torque"] : 0,
    };
    this.#shaft.chase(goal, is["controller.config.pos_gain"], direct ? limit : TRAPEZOID_SPEED * TURN);
  }

  disarm(error: number): void {
    this.properties.error |= error;
    this.properties.current_state = IDLE;
    this.#shaft.release();
  }

  #obey(line: string): string | undefined {
    const [command, first, ...rest] = line.trim().split(/\s+/);
    if (command === "sc") this.properties.error = 0;
    else if (command === "r" || command === "w") return this.#access(command, first, rest[0]);
    else if (/^[fptu]$/.test(command)) return this.#command(command, first, rest.map(Number));
    else return "unknown command";
    return undefined;
  }

  #command(command: string, axis: string | undefined, values: number[]): string | undefined {
    const moves = command === "p" || command === "t";
    if (!/^\d+$/.test(axis ?? "") || (moves && !(values.length > 0 && values.every(Number.isFinite)))) {
      return "invalid command format";
    }
    if (axis !== this.#axis) return `invalid motor ${axis}`;
    if (command === "f")
      return [this.#shaft.angleNow(), this.#shaft.velocity].map((x) => (x / TURN).toFixed(6)).join(" ");
    this.#hunger = 0;
    if (!moves) return undefined;
    const { properties } = this;
    properties["controller.config.control_mode"] = 3;
    if (command === "t") properties["controller.config.input_mode"] = TRAPEZOID;
    // A field that is left out keeps its old value.
    for (const [field, name] of ["pos", "vel", "torque"].entries()) {
      properties[`controller.input_${name}`] = values[field] ?? properties[`controller.input_${name}`];
    }
    return undefined;
  }

  #access(command: "r" | "w", path: string | undefined, text: string | undefined): string | undefined {
    if (!path || (command === "w" && !text)) return "invalid command format";
    const name = path.replace(`axis${this.#axis}.`, "");
    if (name === path || !Object.hasOwn(this.properties, name)) return "invalid property";
    const value = this.properties[name];
    // A value is cut to nine characters.
    if (command === "r")
      return (/_(gain|limit|timeout|pos|vel|torque)$/.test(name) ? value.toFixed(6) : `${value}`).slice(0, 9);
    if (!Number.isFinite(Number(text))) return "not implemented";
    if (name === "requested_state") this.#request(Number(text));
    else this.properties[name] = Number(text);
    return undefined;
  }

  /** A refusal is silent. */
  #request(state: number): void {
    const { properties } = this;
    if (state !== CLOSED_LOOP || properties.error || !properties["motor.is_calibrated"]) {
      this.disarm(state === IDLE ? 0 : ERROR.invalidState);
      return;
    }
    this.#shaft.servo.engage();
    properties.current_state = CLOSED_LOOP;
    properties["controller.input_pos"] = this.#shaft.reference / TURN;
    this.#hunger = 0;
  }
}
