// The ODrive ASCII protocol, firmware 0.5.1 on: https://docs.odriverobotics.com/v/latest/manual/ascii-protocol.html
// Its watchdog is left as it is found: on expiry it disarms the motor, and the arm would fall.
import { InputError } from "../../twin/errors.ts";
import type { Limits } from "../../twin/planning/trajectory.ts";
import type { Setpoint } from "../motor.ts";
import type { DeviceOptions } from "../protocols.ts";
import { Exchange, Metronome } from "../serial/exchange.ts";
import type { DrivingSession, Protocol, Wire } from "../serial/protocol.ts";
import { type Splitter, splitLines } from "../serial/splitter.ts";
import { STREAMED_TIMING, Streamer } from "../serial/streamer.ts";
import { readChecksum, withChecksum } from "./odrive-line.ts";

const TURN = 2 * Math.PI;
const CLOSED_LOOP = 8;
const POSITION_CONTROL = 3;
const PASSTHROUGH = 1;
const FEEDBACK = /^(-?\d+\.\d{6}) (-?\d+\.\d{6})$/;
/** Before 0.5.4 an integer could end in a stray letter. */
const VALUE = /^-?\d+(\.\d*)?[a-z]?$|^inf$/;
const ERROR = /^(unknown command|invalid command format|invalid motor \d+|invalid property|not implemented)$/;
/** s between looks at the axis's state, while it is ours */
const CHECK_PERIOD = 0.05;
/** Reads of the state to wait through for closed loop. */
const ENGAGE_READS = 50;
/** s in which the ODrive's integrator takes the feed-forward torque over, at rest */
const HAND_BACK_TIME = 0.15;

export function odriveProtocol({ address = "0" }: DeviceOptions): Protocol {
  if (!/^[01]$/.test(address)) throw new InputError(`An ODrive's --address is its axis, 0 or 1, not "${address}".`);
  return {
    title: "ODrive",
    baud: 115_200,
    bytesPerSample: 44,
    angleWraps: false,
    timing: STREAMED_TIMING,
    start: (wire: Wire): DrivingSession => new ODriveSession(wire, address),
  };
}

/** Lines end in LF alone: after CR LF the ODrive answers the empty line as well. */
function lines(...commands: string[]): string {
  return commands.map((command) => `${withChecksum(command)}\n`).join("");
}

class ODriveSession implements DrivingSession {
  limits: Limits = {};
  readonly #wire: Wire;
  readonly #axis: string;
  readonly #splitter: Splitter;
  readonly #exchange: Exchange<string>;
  readonly #streamer: Streamer;
  readonly #polls: Metronome;
  readonly #checks = new Metronome(CHECK_PERIOD);
  #engaged = false;
  #limitsRead = false;
  /** Once a reply has had a checksum, a line without one is the firmware's own printing. */
  #checksums = false;
  /** s, host time of the last request for feedback */
  #askedAt = NaN;
  /** turns */
  #position = 0;
  /** N·m of the torque that the ODrive's integrator carries, and when; absent between streams */
  #carried?: { t: number; torque: number };

  constructor(wire: Wire, axis: string) {
    this.#wire = wire;
    this.#axis = axis;
    this.#exchange = new Exchange(wire);
    this.#streamer = new Streamer(wire);
    this.#polls = new Metronome(1 / wire.sampleRate);
    this.#splitter = splitLines((line) => this.#readLine(line), wire.counters);
  }

  receive(bytes: Uint8Array): void {
    this.#splitter.push(bytes);
  }

  tick(): void {
    this.#exchange.tick();
    const now = this.#wire.clock.now();
    if (!this.#polls.due(now)) return;
    // Setpoints do not wait for a reply that may have been lost.
    const setpoint = this.#wire.busy() ? undefined : this.#streamer.next();
    const command = setpoint ? lines(this.#command(setpoint)) : "";
    if (!this.#exchange.idle) {
      if (command) this.#wire.write(command);
      return;
    }
    const checking = this.#engaged && this.#checks.due(now);
    // `u` feeds a watchdog that the user may have set, as `p` does.
    const before = command || (checking ? lines(`u ${this.#axis}`) : "");
    this.#askedAt = now;
    this.#exchange.request({ bytes: before + lines(`f ${this.#axis}`), accepts: (reply) => FEEDBACK.test(reply) });
    if (checking) void this.#checkState();
  }

  async engage(): Promise<boolean> {
    const axis = `axis${this.#axis}`;
    this.leave();
    const armed = (await this.#read("current_state")) === CLOSED_LOOP;
    const mode = await this.#read("controller.config.control_mode");
    if (Number.isNaN(mode)) throw new InputError("The ODrive does not answer.");
    if (armed && mode !== POSITION_CONTROL) {
      throw new InputError("The ODrive is running in torque or velocity control. Put it in idle first.");
    }
    const passthrough = `w ${axis}.controller.config.input_mode ${PASSTHROUGH}`;
    if (armed) {
      this.#wire.write(lines(`p ${this.#axis} ${decimal(this.#position)} 0 0`, passthrough));
    } else {
      const positionControl = `w ${axis}.controller.config.control_mode ${POSITION_CONTROL}`;
      // Feed-forward outlives whoever set it, so `p` clears it before the axis is armed.
      const rest = `p ${this.#axis} ${decimal(this.#position)} 0 0`;
      this.#wire.write(lines(rest, "sc", positionControl, passthrough, `w ${axis}.requested_state ${CLOSED_LOOP}`));
      await this.#awaitClosedLoop();
    }
    this.#engaged = true;
    return !armed;
  }

  send(setpoints: readonly Setpoint[]): void {
    if (this.#engaged) this.#streamer.send(setpoints);
  }

  leave(): void {
    const rest = this.#streamer.end();
    if (rest) this.#wire.write(lines(this.#command(rest)));
  }

  abandon(): void {
    this.#exchange.abandon();
  }

  /** All three fields go every time, because one that is left out keeps its old value. */
  #command(setpoint: Setpoint): string {
    const fields = [setpoint.angle / TURN, setpoint.velocity / TURN, this.#feedForward(setpoint)];
    return `p ${this.#axis} ${fields.map(decimal).join(" ")}`;
  }

  /** The integrator already holds the arm up, so only the change in torque is fed forward, and it ends at zero. */
  #feedForward({ t, velocity, torque }: Setpoint): number {
    const carried = this.#carried ?? { t, torque };
    const fading = velocity === 0 ? Math.exp((carried.t - t) / HAND_BACK_TIME) : 1;
    const feedForward = this.#streamer.running ? (torque - carried.torque) * fading : 0;
    this.#carried = this.#streamer.running ? { t, torque: torque - feedForward } : undefined;
    return feedForward;
  }

  #readLine(line: string): void {
    const reply = readChecksum(line);
    this.#checksums ||= reply?.checked ?? false;
    const trusted = reply !== undefined && reply.checked === this.#checksums;
    if (trusted && ERROR.test(reply.text)) this.#wire.explain(`The ODrive answers "${reply.text}". Check --address.`);
    // Feedback that comes after its timeout is still the latest.
    const feedback = trusted && FEEDBACK.test(reply.text);
    if (feedback) this.#readFeedback(reply.text);
    if (!(trusted && this.#exchange.offer(reply.text)) && !feedback) this.#wire.counters.malformed++;
  }

  #readFeedback(reply: string): void {
    const [position, velocity] = reply.split(" ").map(Number);
    if (Number.isNaN(this.#askedAt)) return;
    // Two zeros are also what it says when it has no estimate.
    if (position === 0 && velocity === 0 && Math.abs(this.#position) > 0.005) {
      this.#wire.counters.rejected++;
      return;
    }
    this.#position = position;
    if (!this.#limitsRead) void this.#readLimits();
    this.#wire.report({ angle: position * TURN, time: this.#askedAt });
  }

  /** A property of the axis; NaN if it has none, or does not answer. */
  async #read(property: string, tries?: number): Promise<number> {
    const accepts = (reply: string): boolean => VALUE.test(reply) || reply === "invalid property";
    return Number.parseFloat(
      (await this.#exchange.ask(lines(`r axis${this.#axis}.${property}`), accepts, tries)) ?? "",
    );
  }

  async #readLimits(): Promise<void> {
    this.#limitsRead = true;
    const speed = await this.#read("controller.config.vel_limit");
    if (speed > 0) this.limits = { maxSpeed: speed * TURN };
  }

  /** A refused state is refused in silence. */
  async #awaitClosedLoop(): Promise<void> {
    for (let reads = 0; reads < ENGAGE_READS; reads++) {
      const state = await this.#read("current_state");
      if (state === CLOSED_LOOP) return;
      if (Number.isNaN(state)) break;
      this.#askedAt = this.#wire.clock.now();
      await this.#exchange.ask(lines(`u ${this.#axis}`, `f ${this.#axis}`), (reply) => FEEDBACK.test(reply));
    }
    throw new InputError(
      `The ODrive will not enter closed loop${await this.#errorCode()}. Calibrate it with odrivetool.`,
    );
  }

  /** It comes round again, so it does not hold samples up with a second try. */
  async #checkState(): Promise<void> {
    const state = await this.#read("current_state", 1);
    if (!this.#engaged || state === CLOSED_LOOP || Number.isNaN(state)) return;
    this.#engaged = false;
    this.#streamer.end();
    this.#carried = undefined;
    this.#wire.fault(`The ODrive has disarmed itself${await this.#errorCode()}, and no longer holds the arm.`);
  }

  /** Firmware 0.5 and 0.6 keep it under different names. */
  async #errorCode(): Promise<string> {
    const code = (await this.#read("error")) || (await this.#read("disarm_reason"));
    return code ? ` (error 0x${code.toString(16)})` : "";
  }
}

/** Never an exponent, which the ODrive's `scanf` might be built without. */
function decimal(value: number): string {
  return value
    .toFixed(6)
    .replace(/\.?0+$/, "")
    .replace(/^-0$/, "0");
}
