// The behaviour of hardware/firmware, for those who have no AVR compiler, round the simulated servo's own loop.
import {
  encodeFrame,
  FAULT,
  type Frame,
  MESSAGE,
  MODE,
  NATIVE_VERSION,
  QUEUE_LENGTH,
  readFloats,
  SIZE,
  splitFrames,
  TICK_MS,
  writeFloats,
} from "../drivers/native-frame.ts";
import type { Splitter } from "../serial/splitter.ts";
import type { Target } from "../simulation/servo.ts";
import { DEVICE_TICK, type Device, type Shaft, type Transmit } from "./shaft.ts";

/** ms */
const WATCHDOG = 80;
const INFO_PERIOD = 128;
/** At the pivot: rad either way, rad/s and rad/s². */
const RANGE = Math.PI;
const MAX_SPEED = 10;
const BRAKING = 60;

export class NativeEmulator implements Device {
  mode: number = MODE.idle;
  fault: number = FAULT.none;
  readonly #shaft: Shaft;
  readonly #transmit: Transmit;
  readonly #splitter: Splitter;
  /** by their time in ms, in order */
  readonly #queue = new Map<number, Target>();
  #reference: Target = { angle: 0, velocity: 0, torque: 0 };
  /** ms */
  #now = 0;
  #lastHeard = 0;
  #sequence = 0;

  constructor(shaft: Shaft, transmit: Transmit) {
    this.#shaft = shaft;
    this.#transmit = transmit;
    this.#splitter = splitFrames(
      (frame) => this.#obey(frame),
      () => {},
    );
  }

  receive(bytes: Uint8Array): void {
    this.#splitter.push(bytes);
  }

  tick(): void {
    if (this.#now % INFO_PERIOD === 0) this.#sendInfo();
    this.#now += TICK_MS;
    if (this.mode === MODE.holding || this.mode === MODE.following) this.#follow();
    if (this.mode === MODE.braking) this.#slowDown();
    this.#shaft.advance(this.mode === MODE.idle ? undefined : this.#reference);
    const body = Buffer.alloc(SIZE.sample);
    body.writeUInt32LE(this.#now >>> 0);
    writeFloats(body, 4, [this.#shaft.angle]);
    body.set([this.mode, this.fault], 8);
    this.#send(MESSAGE.sample, body);
  }

  #send(type: number, body: Buffer): void {
    this.#transmit(encodeFrame({ type, sequence: this.#sequence++, body }));
  }

  #sendInfo(): void {
    const { gearRatio, servo } = this.#shaft;
    const body = Buffer.alloc(SIZE.info, NATIVE_VERSION);
    const kinematic = [-RANGE, RANGE, MAX_SPEED].map((limit) => limit * gearRatio);
    writeFloats(body, 1, [...kinematic, servo.plant.rotor.torqueLimit / gearRatio]);
    this.#send(MESSAGE.info, body);
  }

  #obey({ type, body }: Frame): void {
    this.#lastHeard = this.#now;
    if (type === MESSAGE.engage) {
      this.#brake(FAULT.none);
      if (this.#reference.velocity !== 0) return;
      this.#shaft.servo.engage();
      this.#reference = { ...this.#reference, angle: this.#shaft.reference };
    } else if (type === MESSAGE.setpoints && body.length % SIZE.setpoint === 4) {
      if ((this.mode === MODE.holding || this.mode === MODE.following) && !this.fault) this.#store(body);
    }
  }

  #store(body: Buffer): void {
    const first = this.#now + ((body.readUInt32LE(0) - this.#now) | 0);
    for (const time of this.#queue.keys()) if (time >= first) this.#queue.delete(time);
    for (let at = 4, time = first; at < body.length; at += SIZE.setpoint, time += TICK_MS) {
      const [angle, velocity, torque] = readFloats(body, at, 3);
      const inReach = time > this.#now && time <= this.#now + QUEUE_LENGTH * TICK_MS;
      if (inReach) this.#queue.set(time, { angle, velocity, torque });
    }
  }

  #follow(): void {
    const { gearRatio, servo } = this.#shaft;
    const next = this.#queue.get(this.#now);
    this.#queue.delete(this.#now);
    const moving = this.#reference.velocity !== 0;
    if (moving && this.#now - this.#lastHeard > WATCHDOG) {
      this.#brake(FAULT.watchdog);
    } else if (!next) {
      if (moving) this.#brake(FAULT.underrun);
      else this.mode = MODE.holding;
    } else if (!this.#allows(next)) {
      this.#brake(FAULT.limit);
    } else {
      if (this.mode === MODE.holding) servo.handOver(next.torque * gearRatio);
      this.#reference = next;
      this.mode = MODE.following;
    }
  }

  #allows({ angle, velocity, torque }: Target): boolean {
    const { gearRatio } = this.#shaft;
    const near = Math.abs(angle - this.#shaft.angle) <= 0.35 * gearRatio;
    const within = Math.abs(angle) <= RANGE * gearRatio && Math.abs(velocity) <= 1.01 * MAX_SPEED * gearRatio;
    return near && within && Number.isFinite(torque);
  }

  #brake(fault: number): void {
    this.#queue.clear();
    this.fault = fault;
    this.mode = MODE.braking;
  }

  #slowDown(): void {
    const { angle, velocity, torque } = this.#reference;
    const speed = Math.max(Math.abs(velocity) - BRAKING * this.#shaft.gearRatio * DEVICE_TICK, 0);
    const slower = speed && Math.sign(velocity) * speed;
    this.#reference = { angle: angle + slower * DEVICE_TICK, velocity: slower, torque };
    if (speed === 0) this.mode = MODE.holding;
  }
}
