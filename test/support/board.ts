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
  timer2Config,
  usart0Config,
} from "avr8js";
import type { TestContext } from "vitest";
import type { Plant } from "../../hardware/simulation/plant.ts";
import { ROOT, scratchFolder } from "./files.ts";
import { requireTool } from "./tools.ts";

export const HERTZ = 16e6;
const [SLEEP, SEI] = [0x9588, 0x9478];
/** From the ATmega328P's datasheet. */
const [UCSR0A, UCSR0B, RXC0] = [0xc0, 0xc1, 0x80];
export const [TCCR1A, ICR1, OCR1A, OCR1B] = [0x80, 0x86, 0x88, 0x8a];

/** The flash memory that an Intel HEX file fills. */
export function readFlash(path: string) {
  const flash = Buffer.alloc(32_768);
  for (const line of readFileSync(path, "utf8").trim().split(/\s+/)) {
    const record = Buffer.from(line.slice(1), "hex");
    if (record[3] === 0) record.copy(flash, record.readUInt16BE(1), 4, 4 + record[0]);
  }
  return new Uint16Array(flash.buffer, flash.byteOffset, flash.length / 2);
}

const builds = new Map<string, Uint16Array>();

/** Builds the firmware with its Makefile, once, and returns the flash memory. */
export function buildFirmware(context: TestContext, settings = "", target = "all") {
  requireTool(context, "avr-gcc");
  const key = `${target} ${settings}`;
  if (!builds.has(key)) {
    const build = scratchFolder();
    const folder = join(ROOT, "hardware/firmware");
    execFileSync(requireTool(context, "make"), ["-C", folder, target, `BUILD=${build}`, `SETTINGS=${settings}`]);
    builds.set(key, readFlash(join(build, "firmware.hex")));
  }
  return builds.get(key);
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

/** An ATmega328P in avr8js, whose pins go to a motor on a plant. */
export abstract class Board {
  readonly cpu: CPU;
  readonly usart: AVRUSART;
  /** Whether the motor has its supply. The chip runs on USB. */
  supplied = true;
  /** Cycles spent asleep. */
  slept = 0;
  protected readonly plant: Plant;
  protected readonly portB: AVRIOPort;
  protected readonly portD: AVRIOPort;
  private readonly transmit: (bytes: Uint8Array) => void;
  private readonly input: number[] = [];
  private readonly output: number[] = [];
  private end = 0;

  constructor(flash: Uint16Array, plant: Plant, transmit: (bytes: Uint8Array) => void) {
    this.cpu = new CPU(flash, 2048);
    this.plant = plant;
    this.transmit = transmit;
    this.portB = new AVRIOPort(this.cpu, portBConfig);
    this.portD = new AVRIOPort(this.cpu, portDConfig);
    new AVRTimer(this.cpu, timer2Config);
    this.usart = new AVRUSART(this.cpu, usart0Config, HERTZ);
    this.usart.onByteTransmit = (byte) => this.output.push(byte);
    keepReceivedBytes(this.cpu);
  }

  /** D8: the bridge's enable, or the switch of the servo's supply. */
  get enabled() {
    return this.portB.pinState(0) === PinState.High;
  }

  receive(bytes: Uint8Array) {
    this.input.push(...bytes);
  }

  /** One step of the plant, and the chip for as long. */
  step() {
    this.advance(this.plant.timeStep * HERTZ);
    if (this.output.length > 0) this.transmit(Uint8Array.from(this.output.splice(0)));
  }

  protected abstract advance(cycles: number): void;

  protected register(address: number) {
    return this.cpu.dataView.getUint16(address, true);
  }

  protected runFor(cycles: number) {
    const { cpu, usart, input } = this;
    // The test runner makes each use of an import a call.
    const execute = avrInstruction;
    this.end += cycles;
    while (cpu.cycles < this.end) {
      if (input.length > 0 && !usart.rxBusy) usart.writeByte(input.shift());
      // avr8js takes `sleep` for a no-op. Here it passes time until an interrupt, as on the chip.
      if (cpu.progMem[cpu.pc] === SLEEP && cpu.nextInterrupt < 0) {
        const nap = Math.min(64, Math.ceil(this.end - cpu.cycles));
        cpu.cycles += nap;
        this.slept += nap;
        cpu.pc++;
        const awake = cpu.pc;
        cpu.tick();
        if (cpu.pc === awake) cpu.pc--;
      } else {
        // The chip takes no interrupt straight after `sei`; avr8js would.
        const deferred = cpu.progMem[cpu.pc] === SEI;
        execute(cpu);
        if (!deferred) cpu.tick();
      }
    }
  }
}
