/** Cuts a byte stream at delimiters. An endless piece is dropped, so its memory is bounded. */
export class Splitter {
  private readonly delimiters: readonly number[];
  private readonly buffer: Uint8Array;
  private readonly piece: (bytes: Uint8Array) => void;
  private readonly overflow: () => void;
  private length = 0;

  /** `piece` must not keep its bytes, and is not called for empty ones. `overflow` is called once for each too long. */
  constructor(
    delimiters: readonly number[],
    longest: number,
    piece: (bytes: Uint8Array) => void,
    overflow: () => void,
  ) {
    this.delimiters = delimiters;
    this.buffer = new Uint8Array(longest);
    this.piece = piece;
    this.overflow = overflow;
  }

  push(bytes: Uint8Array): void {
    const longest = this.buffer.length;
    for (const byte of bytes) {
      if (this.delimiters.includes(byte)) {
        const length = this.length;
        this.length = 0;
        if (length > 0 && length <= longest) this.piece(this.buffer.subarray(0, length));
      } else if (this.length < longest) {
        this.buffer[this.length++] = byte;
      } else if (this.length === longest) {
        this.length++;
        this.overflow();
      }
    }
  }
}

const [LF, CR] = [0x0a, 0x0d];
const LONGEST_LINE = 1024;

/** Splits text at CR, LF or both, and counts a line that is too long as malformed. */
export function splitLines(line: (text: string) => void, counters: { malformed: number }): Splitter {
  const decoder = new TextDecoder();
  return new Splitter(
    [LF, CR],
    LONGEST_LINE,
    (bytes) => line(decoder.decode(bytes)),
    () => counters.malformed++,
  );
}
