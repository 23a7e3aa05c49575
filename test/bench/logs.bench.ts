// A log streams: ten times the rows should take about ten times as long, and no more memory.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { openLog } from "../../bridge/files/log.ts";
import { scratchFolder } from "../support/files.ts";
import { report } from "./measure.ts";

function writeLog(rowCount: number) {
  const path = join(scratchFolder(), "log.csv");
  const rows = Array.from({ length: rowCount }, (_, k) => `${k / 500},${Math.sin(k / 500).toFixed(6)}\n`);
  writeFileSync(path, `t,angle\n${rows.join("")}`);
  return path;
}

/** Seconds for the check and the reading, and the bytes still in use at the last row. */
async function read(rowCount: number) {
  const path = writeLog(rowCount);
  const start = performance.now();
  for await (const row of (await openLog(path, { required: ["t", "angle"] })).rows) {
    if (row.line <= rowCount) continue;
    const seconds = (performance.now() - start) / 1000;
    globalThis.gc?.();
    return { seconds, bytes: process.memoryUsage().heapUsed };
  }
  throw new Error("The log ended early.");
}

const [short, long] = [await read(180_000), await read(1_800_000)];
report("Reading an hour's log at 500 Hz", long.seconds, "s");
report("Its time over that of a tenth of it", long.seconds / short.seconds, "×", { atMost: 12 });
report("Its heap over that of a tenth of it", long.bytes / short.bytes, "×", { atMost: 1.2 });
