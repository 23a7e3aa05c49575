import { InputError } from "../../errors.ts";

const SPACE = 0x20;

/** Reads the numbers of a Gmsh file, which has the same fields whether they are spelt out or packed. */
export class Cursor {
  /** One character a byte, so that both share `offset`. */
  private readonly text: string;
  private readonly bytes: Uint8Array;
  private readonly view: DataView;
  private offset = 0;
  private packing?: { littleEndian: boolean; sizeBytes: number };
  private section = "";

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.text = new TextDecoder("latin1").decode(bytes);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  get binary(): boolean {
    return this.packing !== undefined;
  }

  /** Moves into the next section and gives its name, or nothing at the end of the file. */
  enterSection(): string | undefined {
    const heading = /^[ \t]*\$(\w+)[ \t\r]*\n?/gm;
    heading.lastIndex = this.offset;
    const name = heading.exec(this.text)?.[1];
    this.offset = heading.lastIndex;
    this.section = name ?? "";
    return name;
  }

  /** Skips what is left of the section. */
  leaveSection(): void {
    const closing = `$End${this.section}`;
    const end = this.text.indexOf(closing, this.offset);
    if (end < 0) this.cutShort();
    this.offset = end + closing.length;
  }

  /** Refuses a section that holds more than its counts say, whose rest would be lost in silence. */
  expectEnd(): void {
    this.skipSpace();
    if (this.offset >= this.text.length) this.cutShort();
    if (this.text[this.offset] !== "$") this.fail("there are more entries than the section's count says");
  }

  /** Takes the packed 1 that shows the byte order; numbers are packed from here on. */
  startBinary(sizeBytes: number): void {
    this.restOfLine();
    this.packing = { littleEndian: this.view.getInt32(this.take(4), true) === 1, sizeBytes };
  }

  restOfLine(): string {
    const start = this.offset;
    this.offset = this.text.indexOf("\n", start) + 1 || this.text.length;
    return new TextDecoder().decode(this.bytes.subarray(start, this.offset)).trim();
  }

  /** A number that is text even in a binary file. */
  spelt(): number {
    this.skipSpace();
    const start = this.offset;
    while (this.bytes[this.offset] > SPACE) this.offset++;
    if (this.offset >= this.text.length) this.cutShort();
    const word = this.text.slice(start, this.offset);
    if (word.startsWith("$")) this.fail("there are fewer entries than the section's count says");
    const value = Number(word);
    if (!Number.isFinite(value)) this.fail(`${JSON.stringify(word.slice(0, 30))} is not a number`);
    return value;
  }

  int(): number {
    return this.packing ? this.view.getInt32(this.take(4), this.packing.littleEndian) : this.spelt();
  }

  /** C's size_t */
  size(): number {
    if (this.packing?.sizeBytes !== 8) return this.int();
    return Number(this.view.getBigUint64(this.take(8), this.packing.littleEndian));
  }

  double(): number {
    return this.packing ? this.view.getFloat64(this.take(8), this.packing.littleEndian) : this.spelt();
  }

  /** Reads `count` entries, once it is clear that the file could hold so many. */
  repeat<T>(count: number, read: () => T): T[] {
    if (!Number.isInteger(count) || count < 0) this.fail(`${count} is not a count`);
    if (count > this.bytes.length - this.offset) this.cutShort();
    return Array.from({ length: count }, read);
  }

  fail(cause: string): never {
    const place = this.binary ? `Byte ${this.offset}` : `Line ${this.text.slice(0, this.offset).split("\n").length}`;
    throw new InputError(`${place}, in $${this.section}: ${cause}.`);
  }

  private cutShort(): never {
    throw new InputError(`The file ends within $${this.section}: it is cut short or damaged.`);
  }

  private skipSpace(): void {
    while (this.bytes[this.offset] <= SPACE) this.offset++;
  }

  private take(length: number): number {
    if (this.offset + length > this.bytes.length) this.cutShort();
    this.offset += length;
    return this.offset - length;
  }
}
