// An XM430-W350 as it leaves the factory, with the habits that catch drivers out.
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
} from "../drivers/dynamixel-packet.ts";
import { DEVICE_TICK, type Device, type Shaft, type Transmit } from "./shaft.ts";

const COUNT = (2 * Math.PI) / COUNTS_PER_TURN;
const ERROR = { instruction: 2, range: 4, length: 5, limit: 6, access: 7, alert: 0x80 };
const FACTORY = { model: 1020, operatingMode: 3, velocityLimit: 200, maxPosition: 4095, statusReturnLevel: 2 };
const FIRMWARE = 45;
const READ_ONLY: readonly Item[] = ["model", "hardwareError", "realtimeTick", "presentVelocity", "presentPosition"];
const EEPROM_END = 64;
const TRIPPED = -1;
/** 1/s */
const POSITION_GAIN = 80;

export class DynamixelEmulator implements Device {
  readonly #table = Buffer.alloc(148);
  readonly #shaft: Shaft;
  readonly #transmit: Transmit;
  readonly #reader: PacketReader;
  /** what the present position adds to the shaft's counts */
  #origin = CENTRE;
  /** s since the last packet */
  #quiet = 0;

  constructor(shaft: Shaft, transmit: Transmit, id = "1") {
    this.#shaft = shaft;
    this.#transmit = transmit;
    this.#reader = new PacketReader(
      (packet) => this.#obey(packet),
      () => {},
    );
    for (const [item, value] of Object.entries({ ...FACTORY, id: Number(id) })) this.set(item as Item, value);
    this.#measure(0);
  }

  get(item: Item): number {
    const [address, size] = TABLE[item];
    return item === "id" ? this.#table[address] : this.#table.readIntLE(address, size);
  }

  set(item: Item, value: number): void {
    this.#table.set(littleEndian(value, TABLE[item][1]), TABLE[item][0]);
  }

  receive(bytes: Uint8Array): void {
    this.#reader.push(bytes);
  }

  tick(time: number): void {
    const watchdog = this.get("busWatchdog");
    this.#quiet += DEVICE_TICK;
    if (this.get("torqueEnable") && watchdog > 0 && this.#quiet > 0.02 * watchdog) {
      this.set("busWatchdog", TRIPPED);
      this.set("goalPosition", this.get("presentPosition"));
    }
    if (this.get("hardwareError")) this.#switchTorque(0);
    const speed = Math.min(this.get("profileVelocity") || Infinity, this.get("velocityLimit")) * VELOCITY_UNIT;
    const angle = (this.get("goalPosition") - this.#origin) * COUNT;
    this.#shaft.chase({ angle, velocity: 0, torque: 0 }, POSITION_GAIN, speed);
    this.#measure(time);
  }

  #measure(time: number): void {
    this.set("realtimeTick", Math.round(time * 1000) % 32_768);
    this.set("presentVelocity", Math.round(this.#shaft.velocity / VELOCITY_UNIT));
    this.set("presentPosition", Math.round(this.#shaft.angle / COUNT) + this.#origin);
  }

  #obey({ id, instruction, parameters }: Packet): void {
    const ours = this.get("id");
    if ((id !== ours && id !== BROADCAST) || instruction === INSTRUCTION.status) return;
    this.#quiet = 0;
    const [error, ...data] = this.#execute(instruction, Buffer.from(parameters));
    const level = [INSTRUCTION.ping, INSTRUCTION.read].indexOf(instruction as 1 | 2);
    const answers = (id === ours || level === 0) && this.get("statusReturnLevel") >= (level < 0 ? 2 : level);
    const alert = this.get("hardwareError") ? ERROR.alert : 0;
    if (answers) this.#transmit(encodePacket(ours, INSTRUCTION.status, [error | alert, ...data]));
  }

  /** Returns the error byte, and any data. */
  #execute(instruction: number, parameters: Buffer): number[] {
    if (instruction === INSTRUCTION.ping) return [0, ...littleEndian(this.get("model"), 2), FIRMWARE];
    if (![INSTRUCTION.read, INSTRUCTION.write, INSTRUCTION.syncWrite].includes(instruction as 2)) {
      return [ERROR.instruction];
    }
    if (parameters.length < (instruction === INSTRUCTION.write ? 3 : 4)) return [ERROR.length];
    const address = parameters.readUInt16LE(0);
    if (instruction === INSTRUCTION.write) return [this.#write(address, parameters.subarray(2))];
    const size = parameters.readUInt16LE(2);
    if (instruction === INSTRUCTION.read) {
      return address + size > this.#table.length
        ? [ERROR.access]
        : [0, ...this.#table.subarray(address, address + size)];
    }
    for (let at = 4; at + size < parameters.length; at += size + 1) {
      if (parameters[at] === this.get("id")) this.#write(address, parameters.subarray(at + 1, at + 1 + size));
    }
    return [0];
  }

  #write(address: number, data: Buffer): number {
    const item = (Object.keys(TABLE) as Item[]).find((name) => TABLE[name][0] === address);
    if (!item || READ_ONLY.includes(item) || (address < EEPROM_END && this.get("torqueEnable"))) return ERROR.access;
    if (data.length !== TABLE[item][1]) return ERROR.length;
    const value = data.readIntLE(0, data.length);
    if (item === "goalPosition") {
      if (this.get("busWatchdog") === TRIPPED) return ERROR.range;
      const outside = value < this.get("minPosition") || value > this.get("maxPosition");
      if (outside && this.get("operatingMode") === 3) return ERROR.limit;
    }
    if (item === "torqueEnable") this.#switchTorque(this.get("hardwareError") ? 0 : value);
    else this.set(item, value);
    return 0;
  }

  #switchTorque(on: number): void {
    if (on && !this.get("torqueEnable")) {
      const position = this.get("presentPosition");
      // In the single-turn mode, the position folds back into one turn.
      const folded = this.get("operatingMode") === 3 ? position & (COUNTS_PER_TURN - 1) : position;
      this.#origin += folded - position;
      this.set("presentPosition", folded);
      this.set("goalPosition", folded);
      this.#shaft.servo.engage();
    }
    if (!on) this.#shaft.release();
    this.set("torqueEnable", on);
  }
}
