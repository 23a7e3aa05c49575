// Stands between a client's socket and the embedded broker, which limits neither what it reads nor how long it waits.
import type { Socket } from "node:net";
import { Duplex } from "node:stream";

/** Follows the fixed headers in a stream of MQTT packets: a type byte, then the length, seven bits to a byte. */
export class PacketSizes {
  /** bytes of the present packet that are still to come */
  private remaining = 0;
  private headerBytes = 0;
  private length = 0;

  /** bytes, the largest length that is declared in `chunk` */
  largestIn(chunk: Uint8Array): number {
    let largest = 0;
    let at = 0;
    while (at < chunk.length) {
      const skipped = Math.min(this.remaining, chunk.length - at);
      this.remaining -= skipped;
      at += skipped;
      if (at < chunk.length) largest = Math.max(largest, this.readHeader(chunk[at++]));
    }
    return largest;
  }

  private readHeader(byte: number): number {
    if (this.headerBytes++ === 0) return 0;
    const length = this.length + (byte & 0x7f) * 128 ** (this.headerBytes - 2);
    if (byte & 0x80) this.length = length;
    else [this.remaining, this.headerBytes, this.length] = [length, 0, 0];
    return length;
  }
}

/**
 * Ends the connection at a packet over `largestPacket` bytes, before it is read. Takes writes at once until
 * `backlog` bytes wait: the broker holds everybody up for a socket that asks it to wait.
 */
export function limitSocket(socket: Socket, largestPacket: number, backlog: number): Duplex {
  const sizes = new PacketSizes();
  const limited = new Duplex({
    writableHighWaterMark: backlog,
    read: (): void => void socket.resume(),
    writev: (chunks, done): void => void socket.write(Buffer.concat(chunks.map(({ chunk }) => chunk)), done),
    final: (done): void => void socket.end(done),
    destroy(error, done): void {
      socket.destroy();
      done(error);
    },
  });
  socket.on("data", (chunk: Buffer) => {
    if (sizes.largestIn(chunk) > largestPacket) limited.destroy();
    else if (!limited.push(chunk)) socket.pause();
  });
  // What was read before the end, such as a last message and a DISCONNECT, still counts.
  socket.on("close", () => limited.push(null));
  socket.on("error", () => socket.destroy());
  return limited;
}
