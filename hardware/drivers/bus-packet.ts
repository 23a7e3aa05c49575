// What the packets of Dynamixel and Feetech bus servos have in common.

export const BROADCAST = 0xfe;
export const INSTRUCTION = { ping: 0x01, read: 0x02, write: 0x03, syncWrite: 0x83 } as const;

export interface Packet {
  readonly id: number;
  readonly instruction: number;
  readonly parameters: Uint8Array;
}

/** A servo's answer. */
export interface Status {
  readonly error: number;
  readonly data: Uint8Array;
}

/** How one maker lays a packet out. */
export interface Framing {
  readonly header: Uint8Array;
  /** the bytes up to and including the length */
  readonly preamble: number;
  /** the bytes that a register's address takes, and a count of bytes */
  readonly addressSize: number;
  encode(id: number, instruction: number, parameters?: Iterable<number>): Uint8Array;
  /** The length of the packet with which `bytes` start; nothing if it cannot be one. */
  length(bytes: Buffer): number | undefined;
  /** Nothing if the checksum is wrong. */
  decode(frame: Buffer): Packet | undefined;
  /** Nothing if the packet cannot be an answer. */
  status(packet: Packet): Status | undefined;
}

/** Little-endian bytes of a number, in two's complement. */
export function littleEndian(value: number, size: number): number[] {
  return Array.from({ length: size }, (_, byte) => (value >> (8 * byte)) & 0xff);
}

/** Finds the packets in a byte stream, however it is cut, and finds its place again after damage. */
export class PacketReader {
  private readonly framing: Framing;
  private readonly onPacket: (packet: Packet) => void;
  private readonly onDamage?: () => void;
  private pending: Buffer = Buffer.alloc(0);

  constructor(framing: Framing, onPacket: (packet: Packet) => void, onDamage?: () => void) {
    this.framing = framing;
    this.onPacket = onPacket;
    this.onDamage = onDamage;
  }

  push(bytes: Uint8Array): void {
    this.pending = Buffer.concat([this.pending, bytes]);
    while (this.readOne());
  }

  /** Forgets a packet whose end will not come. */
  clear(): void {
    this.pending = Buffer.alloc(0);
  }

  /** Returns whether there may be more. */
  private readOne(): boolean {
    const { framing } = this;
    const start = this.pending.indexOf(framing.header);
    const bytes = this.pending.subarray(start < 0 ? 1 - framing.header.length : start);
    this.pending = bytes;
    if (start < 0 || bytes.length < framing.preamble) return false;
    const length = framing.length(bytes);
    if (length && bytes.length < length) return false;
    const packet = length ? framing.decode(bytes.subarray(0, length)) : undefined;
    this.pending = bytes.subarray(packet ? length : 1);
    if (packet) this.onPacket(packet);
    else this.onDamage?.();
    return true;
  }
}
