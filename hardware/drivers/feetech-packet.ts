// Feetech's FT-SCS protocol, and the memory tables of its STS and SCS servos: https://github.com/ftservo/ftservo-wiki
import { type Framing, littleEndian } from "./bus-packet.ts";
import { RegisterMap } from "./register-map.ts";

const COMMON = {
  bigEndian: [2, 1],
  modelMajor: [3, 1],
  modelMinor: [4, 1],
  id: [5, 1],
  responseLevel: [8, 1],
  minPosition: [9, 2],
  maxPosition: [11, 2],
  phase: [18, 1],
  /** An SCS has no use for this, the operating mode or the acceleration. */
  angleResolution: [30, 1],
  operatingMode: [33, 1],
  torqueEnable: [40, 1],
  acceleration: [41, 1],
  goalPosition: [42, 2],
  goalTime: [44, 2],
  goalSpeed: [46, 2],
  presentPosition: [56, 2],
  presentSpeed: [58, 2],
  presentLoad: [60, 2],
  status: [65, 1],
} as const;
export type FeetechRegister = keyof typeof COMMON | "speedLimit";

export interface Series {
  readonly name: "STS" | "SCS";
  readonly registers: RegisterMap<FeetechRegister>;
  /** from one end of the travel to the other */
  readonly counts: number;
  /** rad; an SCS's depends on its model, and this is the SCS0009's */
  readonly travel: number;
}

const SIGN = 0x8000;

/** A magnetic encoder. The low byte comes first, and the top bit is a sign, not two's complement. */
export const STS: Series = {
  name: "STS",
  counts: 4096,
  travel: 2 * Math.PI,
  registers: new RegisterMap<FeetechRegister>(
    { ...COMMON, speedLimit: [84, 1] },
    {
      toBytes: (value, size) => littleEndian(value < 0 ? SIGN - value : value, size),
      fromBytes(bytes) {
        const value = bytes.readUIntLE(0, bytes.length);
        return value & SIGN ? SIGN - value : value;
      },
    },
  ),
};

/** A potentiometer. The high byte comes first. */
export const SCS: Series = {
  name: "SCS",
  counts: 1024,
  travel: (300 * Math.PI) / 180,
  registers: new RegisterMap<FeetechRegister>(
    { ...COMMON, speedLimit: [82, 1] },
    {
      toBytes: (value, size) => littleEndian(value < 0 ? SIGN - value : value, size).reverse(),
      fromBytes: (bytes) => bytes.readUIntBE(0, bytes.length),
    },
  ),
};

/** counts a second in one unit of the speed limit, and of an STS's coarse speeds */
export const COARSE_SPEED = 50;
/** The load is in 0.1 %, and the bit above these is its direction. */
export const LOAD_MAGNITUDE = 0x3ff;
/** a bit of the status, which is also an answer's error byte */
export const OVERLOAD_ERROR = 0x20;
/** Bits of the phase register. */
export const PHASE = { fineSpeed: 0x04, zeroIsFullSpeed: 0x08, countsTurns: 0x10 } as const;

const HEADER = [0xff, 0xff];
const PREAMBLE = 4;
/** A corrupt length holds up the stream until that many bytes have come, so this is little more than we need. */
const LONGEST = 64;

function checksum(bytes: Iterable<number>): number {
  return ~[...bytes].reduce((sum, byte) => sum + byte, 0) & 0xff;
}

export const FT_SCS: Framing = {
  header: Uint8Array.from(HEADER),
  preamble: PREAMBLE,
  addressSize: 1,

  encode(id, instruction, parameters = []) {
    const body = [instruction, ...parameters];
    const packet = [id, body.length + 1, ...body];
    return Uint8Array.from([...HEADER, ...packet, checksum(packet)]);
  },

  length([, , id, length]) {
    return id !== 0xff && length >= 2 && PREAMBLE + length <= LONGEST ? PREAMBLE + length : undefined;
  },

  decode(frame) {
    if (checksum(frame.subarray(HEADER.length, -1)) !== frame.at(-1)) return undefined;
    return { id: frame[2], instruction: frame[4], parameters: Uint8Array.from(frame.subarray(5, -1)) };
  },

  // An answer has its error where a request has its instruction. Only the length tells it from an echo.
  status: ({ instruction, parameters }) => ({ error: instruction, data: parameters }),
};
