// The frames of our own protocol, as docs/firmware.md lays them out: COBS(type, sequence, body, CRC), then a zero.
import { crc16 } from "../serial/crc.ts";
import { Splitter } from "../serial/splitter.ts";

export const NATIVE_VERSION = 1;
export const MESSAGE = { sample: 0x01, info: 0x02, engage: 0x10, setpoints: 0x11 } as const;
export const MODE = { idle: 0, holding: 1, following: 2, braking: 3 } as const;
export const FAULT = {
  none: 0,
  watchdog: 1,
  underrun: 2,
  limit: 3,
  following: 4,
  runaway: 5,
  holding: 6,
  overload: 7,
  lostHold: 8,
  noSensor: 9,
  noMagnet: 10,
  uncalibrated: 11,
  outOfRange: 12,
} as const;
/** The byte that follows an info's limits. The first release's firmware sends none. */
export const BUILD = { first: 0, gearmotor: 1, servo: 2 } as const;

/** ms between samples, and between setpoints */
export const TICK_MS = 2;
/** Setpoints that the device can hold, and that a frame can. */
export const QUEUE_LENGTH = 64;
export const SETPOINTS_PER_FRAME = 8;
/** Bytes in each body; a setpoints message has its time, then this for each. */
export const SIZE = { sample: 10, info: 17, setpoint: 12 } as const;

const LONGEST_FRAME = 128;

export interface Frame {
  readonly type: number;
  readonly sequence: number;
  readonly body: Buffer;
}

/** CRC-16/CCITT-FALSE */
function crc(bytes: Iterable<number>): number {
  return crc16(bytes, 0x1021, 0xffff);
}

/** In COBS each zero, and one put in front, is replaced by the distance to the next. Frames are too short to need more. */
export function encodeFrame({ type, sequence, body }: Frame): Uint8Array {
  const content = [type, sequence & 0xff, ...body];
  const sum = crc(content);
  const bytes = Uint8Array.from([0, ...content, sum & 0xff, sum >> 8, 0]);
  for (let at = 0; at < bytes.length - 1; at += bytes[at]) bytes[at] = bytes.indexOf(0, at + 1) - at;
  return bytes;
}

function decodeFrame(encoded: Uint8Array): Frame | undefined {
  const bytes = Buffer.from(encoded);
  let at = 0;
  for (; at < bytes.length; at += encoded[at]) bytes[at] = 0;
  const end = bytes.length - 2;
  if (at > bytes.length || end < 3 || crc(bytes.subarray(1, end)) !== bytes.readUInt16LE(end)) return undefined;
  return { type: bytes[1], sequence: bytes[2], body: bytes.subarray(3, end) };
}

export function splitFrames(frame: (frame: Frame) => void, damaged: () => void): Splitter {
  const read = (encoded: Uint8Array): void => {
    const decoded = decodeFrame(encoded);
    if (decoded) frame(decoded);
    else damaged();
  };
  return new Splitter([0], LONGEST_FRAME, read, damaged);
}

export function writeFloats(body: Buffer, offset: number, values: readonly number[]): void {
  for (const [index, value] of values.entries()) body.writeFloatLE(value, offset + 4 * index);
}

export function readFloats(body: Buffer, offset: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => body.readFloatLE(offset + 4 * index));
}
