import { expect, test } from "vitest";
import { nativeProtocol } from "../../../hardware/drivers/native.ts";
import { encodeFrame } from "../../../hardware/drivers/native-frame.ts";
import { crc16 } from "../../../hardware/serial/crc.ts";
import { hex, startSession } from "../../support/session.ts";

// Version 1 on the wire, as docs/firmware.md prints it.
const ENGAGE = "02 10 03 7C 1E 00";
const INFO = "02 02 02 01 01 01 02 C0 01 01 02 40 01 03 E0 40 01 05 20 40 47 6B 00";
const SAMPLE = "05 01 03 E8 03 01 01 01 01 03 3F 01 03 FF ED 00";

test("the CRC of 123456789 is 29B1", () => expect(crc16(Buffer.from("123456789"), 0x1021, 0xffff)).toBe(0x29b1));

test("writes and reads the documented frames, and counts the gap in their sequence", () => {
  expect(Buffer.from(encodeFrame({ type: 0x10, sequence: 0, body: Buffer.alloc(0) }))).toEqual(hex(ENGAGE));
  const { feed, readings, session, counters } = startSession(nativeProtocol());
  feed(hex(INFO + SAMPLE));
  expect(readings).toEqual([{ angle: 0.5, time: 1 }]);
  expect(session).toMatchObject({ limits: { minAngle: -2, maxAngle: 2, maxSpeed: 7, maxTorque: 2.5 } });
  expect(counters.missed).toBe(2);
});

test("a newer version is refused, and none of its samples is taken", () => {
  const { feed, readings, notes } = startSession(nativeProtocol());
  feed(encodeFrame({ type: 2, sequence: 0, body: Buffer.of(2) }));
  feed(hex(SAMPLE));
  expect([readings, notes]).toEqual([[], [expect.stringMatching(/version 2 of the protocol, not 1/)]]);
});
