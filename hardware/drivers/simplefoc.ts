// SimpleFOC's Commander and monitor: https://docs.simplefoc.com/commander_interface
// Until it is engaged nothing at all is written, since a sketch may read any line that starts with its letter as a target.
import { InputError } from "../../twin/errors.ts";
import type { Setpoint } from "../motor.ts";
import type { DeviceOptions } from "../protocols.ts";
import { Exchange, Metronome } from "../serial/exchange.ts";
import type { DrivingSession, Protocol, Wire } from "../serial/protocol.ts";
import { type Splitter, splitLines } from "../serial/splitter.ts";
import { STREAMED_TIMING, Streamer } from "../serial/streamer.ts";
import { Layout } from "./layout.ts";

const NUMBER = /^-?\d+\.\d+$/;
/** Hz, of targets: each takes the sketch's loop some time to read */
const TARGET_RATE = 200;

export function simpleFocProtocol({ address = "M" }: DeviceOptions): Protocol {
  if (!/^[A-Za-z]$/.test(address)) {
    throw new InputError(`A SimpleFOC --address is the letter that the sketch gives the motor, not "${address}".`);
  }
  return {
    title: "SimpleFOC monitor",
    baud: 115_200,
    angleWraps: false,
    timing: STREAMED_TIMING,
    start: (wire: Wire): DrivingSession => new SimpleFocSession(wire, address),
  };
}

class SimpleFocSession implements DrivingSession {
  readonly limits = {};
  readonly #wire: Wire;
  readonly #id: string;
  readonly #splitter: Splitter;
  readonly #exchange: Exchange<string>;
  readonly #streamer: Streamer;
  readonly #targets = new Metronome(1 / TARGET_RATE);
  readonly #layout = new Layout();
  #engaged = false;
  #lines = 0;
  /** rad, the last that was believed: a line has no checksum, and a damaged one must not become the target */
  #angle = NaN;
  #lastTarget = "";

  constructor(wire: Wire, id: string) {
    this.#wire = wire;
    this.#id = id;
    this.#exchange = new Exchange(wire);
    this.#streamer = new Streamer(wire);
    this.#splitter = splitLines((line) => this.#readLine(line), wire.counters);
  }

  receive(bytes: Uint8Array): void {
    this.#splitter.push(bytes);
  }

  tick(): void {
    this.#exchange.tick();
    if (this.#wire.busy() || !this.#targets.due(this.#wire.clock.now())) return;
    const setpoint = this.#streamer.next();
    const target = setpoint && this.#target(setpoint.angle);
    // The last of a stream goes again, in case a line was lost.
    if (target && (target !== this.#lastTarget || !this.#streamer.running)) this.#wire.write(`${target}\n`);
    this.#lastTarget = target ?? "";
  }

  async engage(): Promise<boolean> {
    const id = this.#id;
    this.#streamer.end();
    // The first LF ends any half line. Only in machine mode can a reply be told from a sample.
    await this.#ask("\n@3", "@");
    const [mode, enabled] = [await this.#ask(`${id}C`, `${id}C`), await this.#ask(`${id}E`, `${id}E`)];
    // An angle sent in another mode would be taken as volts or as a speed. A motor that holds is never let go.
    if (mode !== "angle") {
      await this.#ask(`${id}E0`, `${id}E0`);
      await this.#ask(`${id}C2`, `${id}Cangle`);
    }
    await this.#ask(this.#target(this.#angle), id);
    const wasOff = mode !== "angle" || enabled !== "1";
    if (wasOff) await this.#ask(`${id}E1`, `${id}E1`);
    this.#wire.write("@0\n");
    this.#engaged = true;
    return wasOff;
  }

  send(setpoints: readonly Setpoint[]): void {
    if (this.#engaged) this.#streamer.send(setpoints);
  }

  leave(): void {
    this.#streamer.end();
  }

  abandon(): void {
    this.#exchange.abandon();
  }

  /** The angle alone: further numbers would be limits, not feed-forward. It stays within the 19 characters of a line. */
  #target(angle: number): string {
    return `${this.#id}${angle.toFixed(4)}`;
  }

  /** Returns what follows `prefix` in the reply. */
  async #ask(command: string, prefix: string): Promise<string> {
    const reply = await this.#exchange.ask(`${command}\n`, (line) => line.startsWith(prefix));
    if (reply !== undefined) return reply.slice(prefix.length);
    throw new InputError(
      `The sketch does not answer "${command.trim()}". It must pass the letter ${this.#id} (--address) to ` +
        "commander.motor(), as hardware/sketches/simplefoc does.",
    );
  }

  #readLine(line: string): void {
    const fields = line.trim().split(/\s+/);
    // The port may have been opened in the middle of the first line.
    if (this.#lines++ === 0 || this.#exchange.offer(line)) return;
    if (fields.every((field) => NUMBER.test(field)) && this.#layout.admits(`${fields.length}`)) {
      const [angle, { samples }] = [Number(fields.at(-1)), this.#wire.counters];
      this.#wire.report({ angle });
      if (this.#wire.counters.samples > samples) this.#angle = angle;
      return;
    }
    this.#wire.counters.malformed++;
    if (/^(WARN-|ERR-)?MOT:/.test(line)) this.#readBootMessage(line);
  }

  #readBootMessage(line: string): void {
    const failed = /fail/i.test(line);
    this.#wire.explain(
      failed
        ? "SimpleFOC could not start the motor. Read its messages in a serial monitor."
        : "SimpleFOC has started, but sends no angle. The sketch must call motor.monitor(): see hardware/sketches.",
    );
    if (!this.#engaged || !/Init|Ready/.test(line)) return;
    this.#engaged = false;
    this.#streamer.end();
    this.#wire.fault("The SimpleFOC board has restarted.");
  }
}
