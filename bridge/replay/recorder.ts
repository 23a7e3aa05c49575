// Writes a twin's inputs to a file as they are used. It never holds the twin up, and never takes it down.
import { closeSync, createWriteStream, fstatSync, openSync, type WriteStream } from "node:fs";
import { finished } from "node:stream/promises";
import { InputError } from "../../twin/errors.ts";
import { fileError } from "../files/errors.ts";
import type { Input } from "../lockstep/input.ts";
import { formatHead, formatInput, type Provenance } from "./format.ts";

/** A process that is killed loses no more than this. */
const FLUSH_MS = 200;
/** bytes that may wait for a slow disk: ten minutes of samples */
const BACKLOG = 2 ** 24;

export class Recorder {
  /** Set once writing has failed. It then stops for good, since a recording with a hole would replay wrongly. */
  failure: string | undefined;
  private readonly path: string;
  private readonly file: WriteStream;
  private readonly timer: NodeJS.Timeout;
  /** It waits for the first input, so that a run that fails to start leaves an empty file, which may be used again. */
  private head: string;
  private pending = "";

  /** Refuses a file that holds something. */
  constructor(path: string, provenance: Provenance) {
    this.path = path;
    this.head = formatHead(provenance);
    this.file = createWriteStream(path, { fd: openEmpty(path) });
    this.file.on("error", (error) => this.fail((fileError(error, "write", path) as Error).message));
    this.timer = setInterval(() => this.flush(), FLUSH_MS);
  }

  write(inputs: readonly Input[]): void {
    if (this.failure) return;
    for (const input of inputs) this.pending += formatInput(input);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.flush();
    // The listener above has the error.
    if (!this.failure) await finished(this.file.end()).catch(() => {});
  }

  private flush(): void {
    if (this.file.writableLength > BACKLOG) this.fail(`Cannot write ${this.path}: the disk does not keep up.`);
    if (this.failure || !this.pending) return;
    this.file.write(this.head + this.pending);
    this.head = "";
    this.pending = "";
  }

  private fail(cause: string): void {
    this.failure ??= `${cause} The recording has ended; the twin goes on.`;
    this.file.destroy();
  }
}

function openEmpty(path: string): number {
  let descriptor: number;
  try {
    descriptor = openSync(path, "a");
  } catch (error) {
    throw fileError(error, "write", path);
  }
  if (fstatSync(descriptor).size === 0) return descriptor;
  closeSync(descriptor);
  throw new InputError(`${path} exists, and a recording never replaces a file. Move it, or choose another name.`);
}
