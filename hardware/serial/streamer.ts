import { SetpointQueue } from "../motion/queue.ts";
import type { Setpoint } from "../motor.ts";
import type { Wire } from "./protocol.ts";

type Link = Pick<Wire, "now" | "fault" | "gearRatio">;

/** The `Drive` of a device with no queue of its own: the queue is here, so it can be long and changed at once. */
export const STREAMED_TIMING = { latency: 0.004, horizon: 1, streamed: true };

/** After a pause this long (s), a step this large (rad at the pivot) would throw the arm. */
const PAUSE = 0.05;
const LEAP = 0.05;

/** Times setpoints for a device that acts on each as it arrives. */
export class Streamer {
  readonly #wire: Link;
  readonly #queue = new SetpointQueue();
  /** what the device was last told, while a stream runs */
  #last?: Setpoint;

  constructor(wire: Link) {
    this.#wire = wire;
  }

  /** Whether the setpoint last given was not the stream's last. */
  get running(): boolean {
    return this.#last !== undefined;
  }

  send(setpoints: readonly Setpoint[]): void {
    this.#queue.replace(setpoints);
  }

  /** What to tell the device now, if anything. */
  next(): Setpoint | undefined {
    const setpoint = this.#queue.take(this.#wire.now());
    if (!setpoint) return undefined;
    const last = this.#last ?? setpoint;
    if (setpoint.t - last.t > PAUSE && Math.abs(setpoint.angle - last.angle) > LEAP * this.#wire.gearRatio) {
      const rest = this.end();
      this.#wire.fault("Setpoints were held up, so the move was ended where it was. Is this computer overloaded?");
      return rest;
    }
    this.#last = this.#queue.last && setpoint;
    return setpoint;
  }

  /** Drops the stream. Returns the setpoint that leaves the device at rest, if one was running. */
  end(): Setpoint | undefined {
    const last = this.#last;
    this.#last = undefined;
    this.#queue.clear();
    return last && { ...last, velocity: 0 };
  }
}
