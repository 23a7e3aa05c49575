import { SetpointQueue } from "../motion/queue.ts";
import type { Setpoint } from "../motor.ts";
import type { Wire } from "./protocol.ts";

/** The `Drive` of a device with no queue of its own: the queue is here, so it can be changed at once. */
export const STREAMED_TIMING = { latency: 0.004, horizon: 1, streamed: true };

/** Times setpoints for a device that acts on each as it arrives. */
export class Streamer {
  private readonly wire: Pick<Wire, "now">;
  private readonly queue = new SetpointQueue();
  /** what the device was last told, while a stream runs */
  private last?: Setpoint;

  constructor(wire: Pick<Wire, "now">) {
    this.wire = wire;
  }

  /** Whether the setpoint last given was not the stream's last. */
  get running(): boolean {
    return this.last !== undefined;
  }

  send(setpoints: readonly Setpoint[]): void {
    this.queue.replace(setpoints);
  }

  /** What to tell the device now, if anything. */
  next(): Setpoint | undefined {
    const now = this.wire.now();
    const { last } = this.queue;
    // A stream that has run out in mid-move stays where it was: after a pause, its end would be a step.
    if (last && now > last.t && last.velocity !== 0) return this.end();
    const setpoint = this.queue.take(now);
    if (setpoint) this.last = this.queue.last && setpoint;
    return setpoint;
  }

  /** Drops the stream. Returns the setpoint that leaves the device at rest, if one was running. */
  end(): Setpoint | undefined {
    const last = this.last;
    this.last = undefined;
    this.queue.clear();
    return last && { ...last, velocity: 0 };
  }
}
