import { BROADCAST, type Framing, INSTRUCTION, type Packet, PacketReader } from "../drivers/bus-packet.ts";
import type { RegisterMap } from "../drivers/register-map.ts";
import type { Device } from "./shaft.ts";

/** What became of a request: the bytes to answer with, a maker's own error number, or a mistake in the request. */
export type Outcome = Iterable<number> | number | "unknown instruction" | "too short" | "no such address";

/** The memory of an emulated bus servo, and the instructions that reach it. */
export abstract class BusServoEmulator<Name extends string> implements Device {
  readonly sharesSupply = true;
  protected readonly memory: Buffer;
  protected readonly map: RegisterMap<Name>;
  private readonly framing: Framing;
  private readonly id: number;
  private readonly reader: PacketReader;

  constructor(framing: Framing, map: RegisterMap<Name>, memorySize: number, id: number) {
    this.framing = framing;
    this.map = map;
    this.id = id;
    this.memory = Buffer.alloc(memorySize);
    this.reader = new PacketReader(framing, (packet) => this.obey(packet));
  }

  get(name: Name): number {
    return this.map.decode(name, this.memory);
  }

  set(name: Name, value: number): void {
    this.memory.set(this.map.encode(name, value), this.map.table[name][0]);
  }

  receive(bytes: Uint8Array): void {
    this.reader.push(bytes);
  }

  abstract tick(time: number): void;

  protected abstract write(address: number, data: Buffer): Outcome;

  /** Called after every request that was meant for this servo. `broadcast` is never true of a ping. */
  protected abstract respond(id: number, instruction: number, outcome: Outcome, broadcast: boolean): void;

  protected setAll(values: Partial<Record<Name, number>>): void {
    for (const [name, value] of Object.entries(values) as [Name, number][]) this.set(name, value);
  }

  private obey({ id, instruction, parameters }: Packet): void {
    if (id !== this.id && id !== BROADCAST) return;
    const outcome = this.execute(instruction, Buffer.from(parameters));
    this.respond(this.id, instruction, outcome, id === BROADCAST && instruction !== INSTRUCTION.ping);
  }

  private execute(instruction: number, parameters: Buffer): Outcome {
    const { addressSize } = this.framing;
    if (instruction === INSTRUCTION.ping) return [];
    if (!Object.values<number>(INSTRUCTION).includes(instruction)) return "unknown instruction";
    if (parameters.length < addressSize + (instruction === INSTRUCTION.write ? 1 : addressSize)) return "too short";
    const address = parameters.readUIntLE(0, addressSize);
    if (instruction === INSTRUCTION.write) return this.store(address, parameters.subarray(addressSize));
    const size = parameters.readUIntLE(addressSize, addressSize);
    if (instruction === INSTRUCTION.read) {
      return address + size > this.memory.length ? "no such address" : this.memory.subarray(address, address + size);
    }
    for (let at = 2 * addressSize; at + size < parameters.length; at += size + 1) {
      if (parameters[at] === this.id) this.store(address, parameters.subarray(at + 1, at + 1 + size));
    }
    return [];
  }

  private store(address: number, data: Buffer): Outcome {
    return address + data.length > this.memory.length ? "no such address" : this.write(address, data);
  }
}
