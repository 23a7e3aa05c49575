// The thread that starts a pool's workers, and reports their end. The caller is blocked, so it would hear no such event.
import { Worker, workerData } from "node:worker_threads";
import { announce, ENDED, type SupervisorData, type WorkerData } from "./protocol.ts";

const { module, job, board, ports } = workerData as SupervisorData;

for (const [number, port] of ports.entries()) {
  const own: WorkerData = { job, board, number, port };
  try {
    new Worker(module, { workerData: own, transferList: [port] })
      .on("error", () => {})
      .on("exit", () => {
        Atomics.store(board, ENDED + number, 1);
        announce(board);
      });
  } catch {
    // A worker that cannot start claims no task. The others must go on, since they may have claimed one.
  }
}
