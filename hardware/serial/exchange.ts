import { Silence } from "../clock/clock.ts";
import type { Wire } from "./protocol.ts";

/** s, well above a USB adapter's delay both ways */
const TIMEOUT = 0.05;
const TRIES = 5;
/** s that a device may take to begin its reply */
const TURNAROUND = 0.002;
/** The longest request and reply together, for the time that they take on a slow line. */
const LONGEST_EXCHANGE = 80;

interface Request<Reply> {
  readonly bytes: Uint8Array | string;
  readonly accepts: (reply: Reply) => boolean;
  readonly settle?: (reply: Reply | undefined) => void;
}

/** Pairs requests with replies. These devices' replies do not say what they answer, so one is in flight at a time. */
export class Exchange<Reply> {
  private readonly wire: Wire;
  private readonly silence: Silence;
  /** s, the longest that a request and its reply are on the line */
  private readonly wireTime: number;
  /** The first is in flight. */
  private requests: Request<Reply>[] = [];
  private abandoned = false;

  constructor(wire: Wire) {
    this.wire = wire;
    this.silence = new Silence(wire.clock);
    this.wireTime = (10 * LONGEST_EXCHANGE) / wire.baud + TURNAROUND;
  }

  get idle(): boolean {
    return this.requests.length === 0;
  }

  /** Whether a half-duplex line is free: any reply has left the device, though it may be lost or held up in USB. */
  get lineFree(): boolean {
    return this.idle || this.silence.length > this.wireTime;
  }

  /** Sends in its turn, and calls `settle` with the first reply that it accepts, or with nothing if none comes. */
  request(request: Request<Reply>): void {
    if (this.abandoned) request.settle?.(undefined);
    else if (this.requests.push(request) === 1) this.transmit();
  }

  /** As `request`, trying again if no reply comes. */
  async ask(bytes: Uint8Array | string, accepts: (reply: Reply) => boolean, tries = TRIES): Promise<Reply | undefined> {
    const once = (): Promise<Reply | undefined> => new Promise((settle) => this.request({ bytes, accepts, settle }));
    let reply: Reply | undefined;
    for (let left = tries; left > 0 && reply === undefined; left--) reply = await once();
    return reply;
  }

  /** Returns whether the reply was awaited. */
  offer(reply: Reply): boolean {
    if (this.idle || !this.requests[0].accepts(reply)) return false;
    this.settle(reply);
    return true;
  }

  tick(): void {
    if (this.silence.tick() < this.wireTime + TIMEOUT || this.idle) return;
    this.wire.counters.missed++;
    this.settle(undefined);
  }

  abandon(): void {
    this.abandoned = true;
    for (const { settle } of this.requests.splice(0)) settle?.(undefined);
  }

  private settle(reply: Reply | undefined): void {
    const request = this.requests.shift();
    if (!this.idle) this.transmit();
    request?.settle?.(reply);
  }

  private transmit(): void {
    this.silence.end();
    this.wire.write(this.requests[0].bytes);
  }
}

/** Says when something periodic is due, keeping its mean rate under a coarser timer. */
export class Metronome {
  private readonly period: number;
  private next = -Infinity;

  constructor(period: number) {
    this.period = period;
  }

  due(now: number): boolean {
    if (now < this.next - 1e-9) return false;
    this.next = Math.max(this.next, now - this.period / 2) + this.period;
    return true;
  }
}
