// Preloaded into a twin. At SIGUSR2 each thread collects its garbage, and prints the bytes that it still holds.
const { writeSync } = require("node:fs");
const { BroadcastChannel, isMainThread } = require("node:worker_threads");

function weigh() {
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  writeSync(2, `retained ${heapUsed + external}\n`);
}

const channel = new BroadcastChannel("weigh");
channel.onmessage = weigh;
channel.unref();
if (isMainThread) {
  process.on("SIGUSR2", () => {
    weigh();
    channel.postMessage("");
  });
}
