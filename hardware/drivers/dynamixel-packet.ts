// Packets of Dynamixel Protocol 2.0: https://emanual.robotis.com/docs/en/dxl/protocol2/
import { crc16 } from "../serial/crc.ts";

export const BROADCAST = 0xfe;
export const INSTRUCTION = { ping: 0x01, read: 0x02, write: 0x03, status: 0x55, syncWrite: 0x83 } as const;

/** The X series' control table: each item's address and size. */
export const TABLE = {
  model: [0, 2],
  id: [7, 1],
  operatingMode: [11, 1],
  velocityLimit: [44, 4],
  maxPosition: [48, 4],
  minPosition: [52, 4],
  torqueEnable: [64, 1],
  statusReturnLevel: [68, 1],
  hardwareError: [70, 1],
  busWatchdog: [98, 1],
  profileAcceleration: [108, 4],
  profileVelocity: [112, 4],
  goalPosition: [116, 4],
  realtimeTick: [120, 2],
  presentVelocity: [128, 4],
  presentPosition: [132, 4],
} as const;
export type Item = keyof typeof TABLE;

export const COUNTS_PER_TURN = 4096;
/** the count at zero radians */
export const CENTRE = 2048;
/** rad/s in one unit of velocity, which is 0.229 rev/min */
export const VELOCITY_UNIT = (0.229 * 2 * Math.PI) / 60;

export interface Packet {
  readonly id: number;
  readonly instruction: number;
  /** In a status packet, the first is the error byte. */
  readonly parameters: Uint8Array;
}

const HEADER = Buffer.from([0xff, 0xff, 0xfd, 0x00]);
/** The bytes up to and including the length. */
const PREAMBLE = 7;
/** A corrupt length holds up the stream until that many bytes have come, so this is no more than we need. */
const LONGEST = 160;

function crc(bytes: Iterable<number>): number {
  return crc16(bytes, 0x8005, 0);
}

/** Little-endian bytes of a number, in two's complement. */
export function littleEndian(value: number, size: number): number[] {
  return Array.from({ length: size }, (_, byte) => (value >> (8 * byte)) & 0xff);
}

function endsHeader(bytes: ArrayLike<number>, end: number): boolean {
  return bytes[end - 2] === 0xff && bytes[end - 1] === 0xff && bytes[end] === 0xfd;
}

export function encodePacket(id: number, instruction: number, parameters: Iterable<number> = []): Uint8Array {
  const body = [instruction, ...parameters].flatMap((byte, at, all) => (endsHeader(all, at) ? [byte, 0xfd] : byte));
  const packet = [...HEADER, id, ...littleEndian(body.length + 2, 2), ...body];
  return Uint8Array.from([...packet, ...littleEndian(crc(packet), 2)]);
}

/** Finds the packets in a byte stream, however it is cut, and finds its place again after damage. */
export class PacketReader {
  readonly #packet: (packet: Packet) => void;
  readonly #damaged: () => void;
  #pending: Buffer = Buffer.alloc(0);

  constructor(packet: (packet: Packet) => void, damaged: () => void) {
    this.#packet = packet;
    this.#damaged = damaged;
  }

  push(bytes: Uint8Array): void {
    this.#pending = Buffer.concat([this.#pending, bytes]);
    while (this.#readOne());
  }

  /** Returns whether there may be more. */
  #readOne(): boolean {
    const start = this.#pending.indexOf(HEADER);
    const bytes = this.#pending.subarray(start < 0 ? 1 - HEADER.length : start);
    this.#pending = bytes;
    if (start < 0 || bytes.length < PREAMBLE) return false;
    const end = PREAMBLE + bytes.readUInt16LE(5);
    // Stuffing keeps a header out of a packet's body: one there means that this packet was cut short.
    const next = bytes.indexOf(HEADER, HEADER.length);
    const possible = end >= PREAMBLE + 3 && end <= LONGEST && (next < 0 || next + HEADER.length > end - 2);
    if (possible && bytes.length < end) return false;
    if (!possible || crc(bytes.subarray(0, end - 2)) !== bytes.readUInt16LE(end - 2)) {
      this.#pending = bytes.subarray(1);
      this.#damaged();
      return true;
    }
    this.#pending = bytes.subarray(end);
    const body = Uint8Array.from(bytes.subarray(PREAMBLE, end - 2)).filter((_, at, all) => !endsHeader(all, at - 1));
    this.#packet({ id: bytes[4], instruction: body[0], parameters: body.subarray(1) });
    return true;
  }
}
