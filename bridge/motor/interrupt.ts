const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Calls `handle` at each Ctrl-C or request to end, in place of ending, until the returned function is called. */
export function onInterrupt(handle: () => void): () => void {
  for (const signal of SIGNALS) process.on(signal, handle);
  return (): void => {
    for (const signal of SIGNALS) process.off(signal, handle);
  };
}
