/** How a servo stores a number in bytes. */
export interface NumberFormat {
  toBytes(value: number, size: number): number[];
  fromBytes(bytes: Buffer): number;
}

/** A bus servo's memory, by the names of its registers. */
export class RegisterMap<Name extends string> {
  readonly table: Readonly<Record<Name, readonly [address: number, size: number]>>;
  private readonly format: NumberFormat;

  constructor(table: RegisterMap<Name>["table"], format: NumberFormat) {
    this.table = table;
    this.format = format;
  }

  /** The memory from the start of one register to the end of another. */
  span(first: Name, last: Name): { address: number; size: number } {
    const [address] = this.table[first];
    return { address, size: this.table[last][0] + this.table[last][1] - address };
  }

  encode(name: Name, value: number): number[] {
    return this.format.toBytes(value, this.table[name][1]);
  }

  /** `memory` starts at the address `start`. */
  decode(name: Name, memory: Uint8Array, start = 0): number {
    const [address, size] = this.table[name];
    return this.format.fromBytes(Buffer.from(memory.subarray(address - start, address - start + size)));
  }
}
