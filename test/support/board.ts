import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  AVRIOPort,
  AVRTimer,
  AVRUSART,
  avrInstruction,
  CPU,
  PinState,
  portBConfig,
  portDConfig,
  timer1Config,
  timer2Config,
  usart0Config,
} from "avr8js";
import type { TestContext } from "vitest";
import type { Plant } from "../../hardware/simulation/plant.ts";
import { ROOT, scratchFolder } from "./files.ts";
import { requireTool } from "./tools.ts";

const HERTZ = 16e6;
const [SLEEP, SEI] = [0x9588, 0x9478];
/** From the ATmega328P's datasheet. */
const [ICR1, OCR1A, OCR1B, UCSR0A, UCSR0B, RXC0] = [0x86, 0x88, 0x8a, 0xc0, 0xc1, 0x80];

/** The gearmotor that config.h describes. */
export const GEARMOTOR = { countsPerTurn: 6400, stallTorque: 3.3, noLoadSpeed: 10.5 };

/** Builds the firmware with its Makefile, and returns the flash memory. */
export function buildFirmware(context: TestContext, settings = "") {
  requireTool(context, "avr-gcc");
  const build = scratchFolder();
  const folder = join(ROOT, "hardware/firmware");
  execFileSync(requireTool(context, "make"), ["-C", folder, `BUILD=${build}`, `SETTINGS=${settings}`]);
  const flash = Buffer.alloc(32_768);
  for (const line of readFileSync(join(build, "firmware.hex"), "utf8").trim().split(/\s+/)) {
    const record = Buffer.from(line.slice(1), "hex");
    if (record[3] === 0) record.copy(flash, record.readUInt16BE(1), 4, 4 + record[0]);
  }
  return new Uint16Array(flash.buffer, flash.byteOffset, flash.length / 2);
}

/** avr8js forgets a byte that is waiting whenever UCSR0B is written; the chip does not. */
function keepReceivedBytes(cpu: CPU) {
  const write = cpu.writeHooks[UCSR0B];
  const received = { address: usart0Config.rxCompleteInterrupt, constant: true };
  const bits = { flagRegister: UCSR0A, flagMask: RXC0, enableRegister: UCSR0B, enableMask: RXC0 };
  cpu.writeHooks[UCSR0B] = (...written) => {
    const waiting = cpu.data[UCSR0A] & RXC0;
    write(...written);
    if (waiting) cpu.setInterruptFlag({ ...received, ...bits });
    return true;
  };
}

/** An ATmega328P in avr8js, whose pins go to a DC motor on a plant and to a quadrature encoder on that. */
export class Board {
  readonly cpu: CPU;
  readonly usart: AVRUSART;
  /** Wiring mistakes and obstacles. */
  reversed = false;
  blocked = false;
  /** Cycles spent asleep. */
  slept = 0;
  readonly #plant: Plant;
  readonly #portB: AVRIOPort;
  readonly #portD: AVRIOPort;
  readonly #transmit: (bytes: Uint8Array) => void;
  readonly #input: number[] = [];
  readonly #output: number[] = [];
  #counts: number;
  #edges = 0;
  #end = 0;

  constructor(flash: Uint16Array, plant: Plant, transmit: (bytes: Uint8Array) => void) {
    this.cpu = new CPU(flash, 2048);
    this.#plant = plant;
    this.#transmit = transmit;
    this.#counts = this.#count();
    this.#portB = new AVRIOPort(this.cpu, portBConfig);
    this.#portD = new AVRIOPort(this.cpu, portDConfig);
    new AVRTimer(this.cpu, timer2Config);
    this.usart = new AVRUSART(this.cpu, usart0Config, HERTZ);
    this.usart.onByteTransmit = (byte) => this.#output.push(byte);
    keepReceivedBytes(this.cpu);
  }

  get enabled() {
    return this.#portB.pinState(0) === PinState.High;
  }

  /** From the PWM timer's registers: emulating its every count would be ten times as slow. `measureDuty` checks it. */
  get duty() {
    const read = (address: number) => this.cpu.dataView.getUint16(address, true);
    return (read(OCR1A) - read(OCR1B)) / read(ICR1);
  }

  /** Emulates the PWM timer from now on, and returns a way to measure the mean of D9 less D10 over a millisecond. */
  watchPins() {
    new AVRTimer(this.cpu, timer1Config);
    return () => {
      let sum = 0;
      for (let count = 0; count < 4000; count++) {
        this.#runFor(4);
        sum += Number(this.#portB.pinState(1) === PinState.High) - Number(this.#portB.pinState(2) === PinState.High);
      }
      return sum / 4000;
    };
  }

  receive(bytes: Uint8Array) {
    this.#input.push(...bytes);
  }

  /** One step of the plant under the present duty, and then the chip for as long, with the encoder's edges. */
  step() {
    const plant = this.#plant;
    const { stallTorque, noLoadSpeed } = GEARMOTOR;
    // The arm is propped up until the bridge is first switched on.
    if (this.blocked || !this.enabled) plant.stepLocked();
    else plant.step((this.reversed ? -1 : 1) * stallTorque * this.duty, stallTorque / noLoadSpeed);
    const turned = this.#count() - this.#counts;
    this.#counts += turned;
    const cycles = plant.timeStep * HERTZ;
    for (let edge = 0; edge < Math.abs(turned); edge++) {
      this.#runFor(cycles / Math.abs(turned) / 2);
      this.#edges += Math.sign(turned);
      this.#portD.setPin(2, ((this.#edges + 1) & 2) !== 0);
      this.#portD.setPin(3, (this.#edges & 2) !== 0);
      this.#runFor(cycles / Math.abs(turned) / 2);
    }
    if (turned === 0) this.#runFor(cycles);
    if (this.#output.length > 0) this.#transmit(Uint8Array.from(this.#output.splice(0)));
  }

  #count() {
    return Math.round((this.#plant.angle / (2 * Math.PI)) * GEARMOTOR.countsPerTurn);
  }

  #runFor(cycles: number) {
    const { cpu, usart } = this;
    this.#end += cycles;
    while (cpu.cycles < this.#end) {
      if (this.#input.length > 0 && !usart.rxBusy) usart.writeByte(this.#input.shift() as number);
      // avr8js takes `sleep` for a no-op. Here it passes time until an interrupt, as on the chip.
      if (cpu.progMem[cpu.pc] === SLEEP && cpu.nextInterrupt < 0) {
        const nap = Math.min(64, Math.ceil(this.#end - cpu.cycles));
        cpu.cycles += nap;
        this.slept += nap;
        cpu.pc++;
        const awake = cpu.pc;
        cpu.tick();
        if (cpu.pc === awake) cpu.pc--;
      } else {
        // The chip takes no interrupt straight after `sei`; avr8js would.
        const deferred = cpu.progMem[cpu.pc] === SEI;
        avrInstruction(cpu);
        if (!deferred) cpu.tick();
      }
    }
  }
}
