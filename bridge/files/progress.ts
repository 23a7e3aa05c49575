import { Presets, SingleBar } from "cli-progress";

/** Work that ends sooner shows no bar at all. */
const SHOW_AFTER_MS = 300;

export interface Progress {
  /** Cheap enough to call at every step. */
  update(done: number): void;
  /** Clears the bar. Call it in a `finally`. */
  stop(): void;
}

/** A bar on standard error, if that is a terminal. With no label there is none. */
export function startProgress(label: string | undefined, total: number): Progress {
  if (label === undefined || !process.stderr.isTTY || !(total > 0)) return { update: () => {}, stop: () => {} };
  const format = `${label} {bar} {percentage} %, {left} s left`;
  // With linewrap set, the bar leaves the terminal's modes alone, so Ctrl-C has nothing to restore.
  const bar = new SingleBar({ format, barsize: 30, clearOnComplete: true, linewrap: true }, Presets.shades_classic);
  const start = performance.now();
  let due = start + SHOW_AFTER_MS;
  return {
    update(done: number): void {
      if (performance.now() < due) return;
      due = performance.now() + SHOW_AFTER_MS;
      const left = Math.ceil((((performance.now() - start) / 1000) * (total - done)) / Math.max(done, 1));
      if (bar.isActive) bar.update(done, { left });
      else bar.start(total, done, { left });
    },
    stop: () => bar.stop(),
  };
}

/** Runs `work` under a bar. It reports the share that it has done, from 0 to 1. */
export function withProgress<Result>(label: string, work: (update: (done: number) => void) => Result): Result {
  const progress = startProgress(label, 1);
  try {
    return work(progress.update);
  } finally {
    progress.stop();
  }
}
