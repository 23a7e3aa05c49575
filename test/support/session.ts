import fc from "fast-check";
import { createLink } from "../../hardware/motor.ts";
import type { Protocol, Reading, Wire } from "../../hardware/serial/protocol.ts";
import { ManualClock } from "./manual-clock.ts";

export const SEEDED = { seed: 5, numRuns: 100 };

export const hex = (text: string) => Buffer.from(text.replaceAll(" ", ""), "hex");

/** A driver alone, with what it reports, says and writes. */
export function startSession(protocol: Protocol) {
  const clock = new ManualClock();
  const seen = { readings: [] as Reading[], notes: [] as string[], written: [] as Buffer[] };
  const note = (text: string) => void seen.notes.push(text);
  const wire: Wire = {
    clock,
    counters: createLink().counters,
    baud: protocol.baud,
    sampleRate: 500,
    gearRatio: 1,
    now: () => clock.now(),
    deviceTime: (t) => t,
    busy: () => false,
    write: (bytes) => void seen.written.push(Buffer.from(bytes)),
    report: (reading) => void seen.readings.push(reading),
    explain: note,
    warn: note,
    restarted() {},
    fault: note,
  };
  const session = protocol.start(wire);
  const feed = (bytes: Uint8Array | string) => session.receive(Buffer.from(bytes));
  return { ...seen, session, clock, counters: wire.counters, feed };
}

/** Sizes at which to cut a stream. */
export const cuts = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 10 });

export function feedInPieces(bytes: Uint8Array, sizes: readonly number[], feed: (piece: Uint8Array) => void) {
  for (let at = 0, piece = 0; at < bytes.length; at += sizes[piece++ % sizes.length]) {
    feed(bytes.subarray(at, at + sizes[piece % sizes.length]));
  }
}
