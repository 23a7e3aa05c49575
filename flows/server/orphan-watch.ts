// A thread that ends Node-RED once its parent has gone, even if a user's flow holds the main thread in an endless loop.
import { workerData as parent } from "node:worker_threads";

const PERIOD_MS = 1000;

setInterval(() => {
  // One more period lets a healthy main thread close its flows.
  if (process.ppid !== parent) setTimeout(() => process.kill(process.pid, "SIGKILL"), PERIOD_MS);
}, PERIOD_MS);
