// A job for the test of `ThreadPool`, whose tasks go wrong only in a worker.
import { isMainThread } from "node:worker_threads";

const mishaps = {
  none() {},
  throws() {
    throw new Error("Only a worker fails.");
  },
  exits: () => process.exit(1),
};

export const SQUARES = {
  name: "squares",
  prepare({ failsToPrepare }) {
    if (failsToPrepare && !isMainThread) mishaps.throws();
    return {
      square(x, mishap = "none") {
        if (!isMainThread) mishaps[mishap]();
        return { value: x * x, isFromWorker: !isMainThread };
      },
    };
  },
};

if (!isMainThread) {
  const { serveJobs } = await import("../../dist/bridge/threads/serve.js");
  await serveJobs({ squares: async () => SQUARES });
}
