// What Linux says of processes.
import { existsSync, readdirSync, readFileSync } from "node:fs";

/** The fields of /proc/PID/stat from the state on; none once the process has gone. */
function readStat(pid: number) {
  if (!existsSync("/proc/self/stat")) throw new Error("This check needs Linux's /proc");
  try {
    return readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^.*\) /s, "")
      .split(" ");
  } catch {
    return [];
  }
}

/** A process that has ended but that nobody has reaped is not running. */
export const isRunning = (pid: number) => !["Z", undefined].includes(readStat(pid)[0]);

export function childrenOf(parent: number) {
  const pids = readdirSync("/proc").map(Number).filter(Boolean);
  return pids.filter((pid) => Number(readStat(pid)[1]) === parent && isRunning(pid));
}

/** s of processor time, from clock ticks of 10 ms */
export const processorTime = (pid: number) => (Number(readStat(pid)[11]) + Number(readStat(pid)[12])) / 100;

/** MB, from pages of 4 kB */
export const residentMemory = (pid: number) => (Number(readStat(pid)[21]) * 4096) / 1e6;
