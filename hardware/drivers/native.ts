// Our own protocol, which hardware/firmware speaks. Setpoints are timed on the device's clock, and queued there.
import { InputError } from "../../twin/errors.ts";
import type { Limits } from "../../twin/planning/trajectory.ts";
import { SetpointQueue } from "../motion/queue.ts";
import type { Setpoint } from "../motor.ts";
import { Exchange } from "../serial/exchange.ts";
import type { DrivingSession, Protocol, Wire } from "../serial/protocol.ts";
import type { Splitter } from "../serial/splitter.ts";
import { describeFault, isRefusal } from "./native-faults.ts";
import {
  BUILD,
  encodeFrame,
  FAULT,
  type Frame,
  MESSAGE,
  MODE,
  NATIVE_VERSION,
  readFloats,
  SETPOINTS_PER_FRAME,
  SIZE,
  splitFrames,
  TICK_MS,
  writeFloats,
} from "./native-frame.ts";

const TICK = TICK_MS / 1000;

/** What the board has said of itself. */
interface Device {
  build: number;
}

export function nativeProtocol(): Protocol {
  const device: Device = { build: BUILD.first };
  return {
    title: "native firmware",
    baud: 500_000,
    // Each frame of setpoints goes twice.
    bytesPerSample: 28,
    fixedRate: 1 / TICK,
    clockWrap: 2 ** 32 / 1000,
    angleWraps: false,
    get incremental(): boolean {
      return device.build !== BUILD.servo;
    },
    timing: { latency: 0.03, horizon: 0.12 },
    start: (wire: Wire): DrivingSession => new NativeSession(wire, device),
  };
}

interface Status {
  readonly mode: number;
  readonly fault: number;
}

class NativeSession implements DrivingSession {
  limits: Limits = {};
  private readonly wire: Wire;
  private readonly device: Device;
  private readonly splitter: Splitter;
  private readonly exchange: Exchange<Status>;
  /** what has been sent, for reading off at the device's ticks */
  private readonly queue = new SetpointQueue();
  private version?: number;
  private engaged = false;
  private status: Status = { mode: MODE.idle, fault: FAULT.none };
  private sent = 0;
  private expected?: number;

  constructor(wire: Wire, device: Device) {
    this.wire = wire;
    this.device = device;
    this.exchange = new Exchange(wire);
    this.splitter = splitFrames(
      (frame) => this.readFrame(frame),
      () => wire.counters.malformed++,
    );
  }

  receive(bytes: Uint8Array): void {
    this.splitter.push(bytes);
  }

  tick(): void {
    this.exchange.tick();
  }

  async engage(): Promise<boolean> {
    this.engaged = false;
    this.queue.clear();
    const wasOff = this.status.mode === MODE.idle;
    // The zero ends any half frame.
    const request = Buffer.concat([Buffer.of(0), this.frame(MESSAGE.engage, Buffer.alloc(0))]);
    const holding = await this.exchange.ask(
      request,
      ({ mode, fault }) => mode === MODE.holding && fault === FAULT.none,
    );
    if (!holding) {
      const { fault } = this.status;
      const deaf = "The firmware does not answer. Check the wire to its RX pin.";
      throw new InputError(isRefusal(fault) ? describeFault(fault, this.device.build) : deaf);
    }
    this.engaged = true;
    return wasOff;
  }

  send(setpoints: readonly Setpoint[]): void {
    if (!this.engaged || setpoints.length === 0) return;
    const wire = this.wire;
    this.queue.forget(wire.now());
    // A batch that carries on from the last also covers the tick that lies between the two.
    const previous = this.queue.last?.t ?? -Infinity;
    const from = previous < setpoints[0].t && previous > setpoints[0].t - 2 * TICK ? previous : setpoints[0].t;
    this.queue.replace(setpoints);
    const first = Math.ceil(wire.deviceTime(from) / TICK - 1e-6);
    const last = Math.floor(wire.deviceTime(setpoints[setpoints.length - 1].t) / TICK + 1e-6);
    const frames: Uint8Array[] = [];
    for (let tick = first; tick <= last; tick += SETPOINTS_PER_FRAME) {
      const frame = this.setpointFrame(tick, Math.min(last - tick + 1, SETPOINTS_PER_FRAME), from);
      // There is no time to ask for a damaged frame again, and the device takes a repeat as it took the first.
      frames.push(frame, frame);
    }
    wire.write(Buffer.concat(frames));
  }

  abandon(): void {
    this.exchange.abandon();
  }

  private frame(type: number, body: Buffer): Uint8Array {
    return encodeFrame({ type, sequence: this.sent++, body });
  }

  private setpointFrame(firstTick: number, count: number, from: number): Uint8Array {
    const body = Buffer.alloc(4 + count * SIZE.setpoint);
    const origin = -this.wire.deviceTime(0);
    body.writeUInt32LE((firstTick * TICK_MS) >>> 0);
    for (let index = 0; index < count; index++) {
      const t = Math.min(Math.max(origin + (firstTick + index) * TICK, from), this.queue.last?.t ?? from);
      const { angle, velocity, torque } = this.queue.at(t) as Setpoint;
      writeFloats(body, 4 + index * SIZE.setpoint, [angle, velocity, torque]);
    }
    return this.frame(MESSAGE.setpoints, body);
  }

  private readFrame({ type, sequence, body }: Frame): void {
    this.wire.counters.missed += (sequence - (this.expected ?? sequence)) & 0xff;
    this.expected = sequence + 1;
    if (type === MESSAGE.info && body.length > 0) this.readInfo(body);
    else if (type === MESSAGE.sample && body.length >= SIZE.sample) this.readSample(body);
    else this.wire.counters.malformed++;
  }

  private readInfo(body: Buffer): void {
    if (body[0] !== NATIVE_VERSION) {
      this.version = undefined;
      this.wire.explain(
        `The firmware speaks version ${body[0]} of the protocol, not ${NATIVE_VERSION}. Update softarm.`,
      );
    } else if (body.length >= SIZE.info) {
      const [minAngle, maxAngle, maxSpeed, maxTorque] = readFloats(body, 1, 4);
      this.limits = { minAngle, maxAngle, maxSpeed, maxTorque };
      this.device.build = body[SIZE.info] ?? BUILD.first;
      this.version = NATIVE_VERSION;
    }
  }

  private readSample(body: Buffer): void {
    const [angle, mode, fault] = [body.readFloatLE(4), body[8], body[9]];
    // Until the device has said what it is, its bytes could mean anything.
    if (this.version === undefined) return;
    if (this.engaged && (fault !== FAULT.none || mode === MODE.idle)) {
      this.engaged = false;
      this.wire.fault(describeFault(fault, this.device.build));
    }
    if (Number.isFinite(angle)) this.wire.report({ angle, time: body.readUInt32LE(0) / 1000 });
    else if (isRefusal(fault)) this.wire.explain(describeFault(fault, this.device.build));
    this.status = { mode, fault };
    this.exchange.offer(this.status);
  }
}
