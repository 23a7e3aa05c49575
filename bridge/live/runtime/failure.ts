/** Names, not classes, because an error that has crossed from a worker thread keeps only its name. */
const EXPECTED = new Set(["InputError", "DivergenceError"]);

/** A sentence for the user's mistakes and the system's refusals; a stack trace for our own faults. */
export function describeFailure(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return EXPECTED.has(error.name) || "syscall" in error ? error.message : (error.stack ?? error.message);
}
