// A worker's side of a pool.
import { receiveMessageOnPort, workerData } from "node:worker_threads";
import { announce, CLAIMED, claim, type Reply, type Request, type WorkerData } from "./protocol.ts";

type Loaders = Readonly<Record<string, () => Promise<{ prepare(shared: never): object }>>>;

/** `jobs` loads each job, by its name. No task is claimed until the job is prepared, so the caller never waits for that. */
export async function serveJobs(jobs: Loaders): Promise<void> {
  const { job, board, number, port } = workerData as WorkerData;
  const shared = receiveMessageOnPort(port)?.message as never;
  const tasks = (await jobs[job]()).prepare(shared) as Record<PropertyKey, (...values: unknown[]) => unknown>;
  port.on("message", (request: Request) => {
    if (!claim(request, number)) return;
    Atomics.add(board, CLAIMED, 1);
    const { id, name, values } = request;
    try {
      port.postMessage({ id, result: tasks[name](...values) } satisfies Reply);
    } catch {
      port.postMessage({ id, hasFailed: true } satisfies Reply);
    }
    announce(board);
  });
}
