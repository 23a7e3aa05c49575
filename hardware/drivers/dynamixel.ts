// An X-series servo on Dynamixel Protocol 2.0. Its EEPROM is never written.
import { InputError } from "../../twin/errors.ts";
import type { Limits } from "../../twin/planning/trajectory.ts";
import type { Setpoint } from "../motor.ts";
import type { DeviceOptions } from "../protocols.ts";
import { Exchange, Metronome } from "../serial/exchange.ts";
import type { DrivingSession, Protocol, Wire } from "../serial/protocol.ts";
import { STREAMED_TIMING, Streamer } from "../serial/streamer.ts";
import {
  BROADCAST,
  CENTRE,
  COUNTS_PER_TURN,
  encodePacket,
  INSTRUCTION,
  type Item,
  littleEndian,
  type Packet,
  PacketReader,
  TABLE,
  VELOCITY_UNIT,
} from "./dynamixel-packet.ts";

const COUNT = (2 * Math.PI) / COUNTS_PER_TURN;
const SINGLE_TURN = 3;
const POSITION_MODES = [SINGLE_TURN, 4, 5];
/** In units of 20 ms. When it trips the servo stops, and goes on holding. */
const WATCHDOG = 10;
const TRIPPED = -1;
const ALERT = 0x80;
/** by bit of the hardware error */
const HARDWARE_ERRORS = ["input voltage", "", "overheating", "encoder", "electrical fault", "overload"];
/** s between looks at the torque and the watchdog, while the servo is ours */
const CHECK_PERIOD = 0.1;

/** Items of the control table, as read together. */
type Items = (item: Item) => number;

interface Reading {
  readonly bytes: Uint8Array;
  accepts(packet: Packet): boolean;
  /** Nothing if the servo refused. */
  decode(status: Packet): Items | undefined;
}

export function dynamixelProtocol({ address = "1" }: DeviceOptions): Protocol {
  if (!/^\d+$/.test(address) || Number(address) > 252) {
    throw new InputError(`A Dynamixel's --address is its id, from 0 to 252, not "${address}".`);
  }
  return {
    title: "Dynamixel",
    baud: 57_600,
    // A goal, a read and its status share one wire.
    bytesPerSample: 19 + 14 + 27,
    clockWrap: 32.768,
    // Switching the torque on folds the position back into one turn.
    angleWraps: true,
    timing: STREAMED_TIMING,
    start: (wire: Wire): DrivingSession => new DynamixelSession(wire, Number(address)),
  };
}

class DynamixelSession implements DrivingSession {
  limits: Limits = {};
  readonly #wire: Wire;
  readonly #id: number;
  readonly #reader: PacketReader;
  readonly #exchange: Exchange<Packet>;
  readonly #streamer: Streamer;
  readonly #poll: Reading;
  readonly #polls: Metronome;
  readonly #checks = new Metronome(CHECK_PERIOD);
  #engaged = false;
  #limitsRead = false;
  #onSample?: () => void;

  constructor(wire: Wire, id: number) {
    this.#wire = wire;
    this.#id = id;
    this.#exchange = new Exchange(wire);
    this.#streamer = new Streamer(wire);
    this.#polls = new Metronome(1 / wire.sampleRate);
    this.#poll = this.#reading("realtimeTick", "presentPosition");
    this.#reader = new PacketReader(
      (packet) => this.#readPacket(packet),
      () => wire.counters.malformed++,
    );
  }

  receive(bytes: Uint8Array): void {
    this.#reader.push(bytes);
  }

  tick(): void {
    this.#exchange.tick();
    const now = this.#wire.clock.now();
    if (!this.#exchange.lineFree || this.#wire.busy() || !this.#polls.due(now)) return;
    const setpoint = this.#streamer.next();
    const goal = setpoint ? [this.#write("goalPosition", Math.round(setpoint.angle / COUNT) + CENTRE)] : [];
    // Goals do not wait for a status that may have been lost.
    if (!this.#exchange.idle) {
      if (setpoint) this.#wire.write(goal[0]);
      return;
    }
    this.#exchange.request({ ...this.#poll, bytes: Buffer.concat([...goal, this.#poll.bytes]) });
    if (this.#engaged && this.#checks.due(now)) void this.#check();
  }

  async engage(): Promise<boolean> {
    this.#streamer.end();
    const settings = await this.#read("operatingMode", "busWatchdog");
    const present = await this.#read("realtimeTick", "presentPosition");
    if (!settings || !present) throw new InputError("The Dynamixel does not answer.");
    const mode = settings("operatingMode");
    if (!POSITION_MODES.includes(mode)) {
      throw new InputError(`Its operating mode is ${mode}. Set it to position control (3 or 4) with Dynamixel Wizard.`);
    }
    const position = present("presentPosition");
    // Only switching the torque on folds it. A servo that holds just past the end of its turn must not be sent round.
    const folds = mode === SINGLE_TURN && !settings("torqueEnable");
    const writes = [
      // A tripped watchdog refuses goals until it is cleared.
      this.#write("busWatchdog", 0),
      // The plan is the profile: the servo must not smooth it again.
      this.#write("profileAcceleration", 0),
      this.#write("profileVelocity", 0),
      this.#write("goalPosition", folds ? position & (COUNTS_PER_TURN - 1) : position),
      this.#write("torqueEnable", 1),
      this.#write("busWatchdog", WATCHDOG),
    ];
    const state = await this.#read("torqueEnable", "busWatchdog", writes);
    if (!state) throw new InputError("The Dynamixel does not answer.");
    if (!state("torqueEnable")) throw new InputError(`Its torque will not come on${hardwareError(state)}.`);
    // The position may just have folded, and setpoints are counted from the last sample.
    await new Promise<void>((resolve) => {
      this.#onSample = resolve;
    });
    this.#engaged = true;
    return !settings("torqueEnable");
  }

  send(setpoints: readonly Setpoint[]): void {
    if (this.#engaged) this.#streamer.send(setpoints);
  }

  /** A watchdog left running would trip, and the servo would refuse the next program's goals. */
  leave(): void {
    if (this.#engaged) this.#wire.write(this.#write("busWatchdog", 0));
  }

  abandon(): void {
    this.#exchange.abandon();
    this.#onSample?.();
  }

  /** A sync write, which is never answered, whatever the status return level. */
  #write(item: Item, value: number): Uint8Array {
    const [address, size] = TABLE[item];
    const parameters = [...littleEndian(address, 2), ...littleEndian(size, 2), this.#id, ...littleEndian(value, size)];
    return encodePacket(BROADCAST, INSTRUCTION.syncWrite, parameters);
  }

  /** One read of the items from `first` to `last`, after any `writes`. */
  #reading(first: Item, last: Item, writes: Uint8Array[] = []): Reading {
    const [start] = TABLE[first];
    const size = TABLE[last][0] + TABLE[last][1] - start;
    const read = encodePacket(this.#id, INSTRUCTION.read, [...littleEndian(start, 2), ...littleEndian(size, 2)]);
    const refused = ({ parameters }: Packet): boolean => (parameters[0] & ~ALERT) !== 0;
    return {
      bytes: Buffer.concat([...writes, read]),
      // Some adapters echo what we send, and a late status may answer an earlier read.
      accepts: (packet) =>
        packet.instruction === INSTRUCTION.status &&
        packet.id === this.#id &&
        (packet.parameters.length === size + 1 || refused(packet)),
      decode(status: Packet): Items | undefined {
        const data = Buffer.from(status.parameters.subarray(1));
        return refused(status) ? undefined : (item) => data.readIntLE(TABLE[item][0] - start, TABLE[item][1]);
      },
    };
  }

  async #read(first: Item, last: Item, writes?: Uint8Array[], tries?: number): Promise<Items | undefined> {
    const { bytes, accepts, decode } = this.#reading(first, last, writes);
    const status = await this.#exchange.ask(bytes, accepts, tries);
    return status && decode(status);
  }

  /** A sample bears its own time, so it counts even if it comes after its timeout. */
  #readPacket(packet: Packet): void {
    if (this.#poll.accepts(packet)) this.#readSample(packet, this.#poll.decode(packet));
    this.#exchange.offer(packet);
  }

  #readSample({ parameters: [error] }: Packet, items: Items | undefined): void {
    if (!items) {
      this.#wire.counters.malformed++;
      this.#wire.explain(`The Dynamixel refuses to be read, with error ${error & ~ALERT}. Only the X series is known.`);
      return;
    }
    if (error & ALERT) this.#wire.warn("The Dynamixel reports a hardware error. Remove the cause, and restart it.");
    if (!this.#limitsRead) void this.#readLimits();
    const { samples } = this.#wire.counters;
    this.#wire.report({ angle: (items("presentPosition") - CENTRE) * COUNT, time: items("realtimeTick") / 1000 });
    if (this.#wire.counters.samples > samples) this.#onSample?.();
  }

  async #readLimits(): Promise<void> {
    this.#limitsRead = true;
    const items = await this.#read("operatingMode", "minPosition");
    if (!items) return;
    const [minAngle, maxAngle] = [items("minPosition"), items("maxPosition")].map((count) => (count - CENTRE) * COUNT);
    const range = items("operatingMode") === SINGLE_TURN && minAngle < maxAngle ? { minAngle, maxAngle } : {};
    this.limits = { ...range, maxSpeed: items("velocityLimit") * VELOCITY_UNIT || undefined };
  }

  /** It comes round again, so it does not hold samples up with a second try. */
  async #check(): Promise<void> {
    const state = await this.#read("torqueEnable", "busWatchdog", [], 1);
    if (!state || !this.#engaged || (state("torqueEnable") && state("busWatchdog") !== TRIPPED)) return;
    this.#engaged = false;
    this.#streamer.end();
    this.#wire.fault(
      state("torqueEnable")
        ? "The Dynamixel's watchdog stopped it, because nothing reached it for a time."
        : `The Dynamixel has switched its torque off${hardwareError(state)}.`,
    );
  }
}

function hardwareError(state: Items): string {
  const causes = HARDWARE_ERRORS.filter((_, bit) => state("hardwareError") & (1 << bit));
  return causes.length > 0 ? ` (${causes.join(", ")}): remove the cause, and switch it off and on` : "";
}
