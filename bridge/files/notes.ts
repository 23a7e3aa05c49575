/** Tells the user something that is no reason to stop. Results alone go to standard output. */
export function note(message: string): void {
  // On a terminal, a progress bar may be on this line.
  console.error(`${process.stderr.isTTY ? "\r\x1b[K" : ""}softarm: ${message}`);
}
