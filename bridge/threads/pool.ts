// A job's tasks on several threads, for a caller that stays synchronous and does its share.
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { type Job, type Pending, type Pool, runTask, type Tasks } from "../../twin/tasks.ts";
import { builtModule } from "./built-module.ts";
import {
  CALLER,
  CLAIMED,
  claim,
  ENDED,
  EVENTS,
  NOBODY,
  type Reply,
  type Request,
  type SupervisorData,
  sharedIntegers,
} from "./protocol.ts";

/**
 * ms. Workers start once the tasks have taken as long as `spent`, or those that wait would take `waiting`. A worker needs
 * seconds to start and to compile its code. Until then it slows the caller, most of all where tasks come a few at a time.
 */
const LONG_JOB = { spent: 5000, waiting: 2000 };

export interface PoolOptions {
  /** The calling thread included. */
  readonly threads: number;
  /** Starts the workers at once. */
  readonly isLong?: boolean;
  /** The path of a module that calls `serveJobs`. */
  readonly module?: string;
}

interface Entry {
  readonly request: Request;
  /** Computes the result on this thread. */
  readonly compute: () => unknown;
  /** Gives the result, once there is no need to wait for it. */
  outcome?: () => unknown;
}

/**
 * The caller waits only for a task that a worker has begun, and only if it has no other to do. If the worker fails or
 * dies, the caller runs that task itself. So an error always comes from the caller's own thread, with its class and text.
 */
export class ThreadPool<Shared, Own extends Tasks<Own>> implements Pool<Own> {
  readonly here: Own;
  private readonly job: string;
  private readonly shared: Shared;
  private readonly options: PoolOptions;
  private readonly board: Int32Array;
  /** The tasks whose results may still be wanted, by their ids, oldest first. */
  private readonly entries = new Map<number, Entry>();
  private nextId = 0;
  /** ms, on all the tasks that this thread has run, and on the last */
  private readonly spent = { all: 0, last: 0 };
  private mayStart = true;
  private supervisor?: Worker;
  private ports: MessagePort[] = [];

  constructor(job: Job<Shared, Own>, shared: Shared, options: PoolOptions) {
    this.job = job.name;
    this.shared = shared;
    this.options = options;
    this.board = sharedIntegers(ENDED + options.threads - 1);
    this.here = job.prepare(shared);
    if (options.isLong) this.start();
  }

  /** How many tasks the workers have begun. */
  get delegated(): number {
    return Atomics.load(this.board, CLAIMED);
  }

  submit<Name extends keyof Own>(name: Name, ...values: Parameters<Own[Name]>): Pending<ReturnType<Own[Name]>> {
    const request = { id: this.nextId++, name, values, owner: sharedIntegers(1).fill(NOBODY) };
    const entry = { request, compute: () => runTask(this.here, name, values) };
    this.entries.set(request.id, entry);
    for (const port of this.ports) port.postMessage(request);
    return () => this.resultOf(entry) as ReturnType<Own[Name]>;
  }

  close(): void {
    this.mayStart = false;
    this.entries.clear();
    for (const port of this.ports.splice(0)) port.close();
    // Its workers end with it.
    void this.supervisor?.terminate();
  }

  private resultOf(entry: Entry): unknown {
    const { id } = entry.request;
    for (const [older, { request }] of this.entries) {
      if (older >= id) break;
      claim(request, CALLER);
      this.entries.delete(older);
    }
    while (this.entries.has(id) && !entry.outcome) this.advance(entry);
    this.entries.delete(id);
    return (entry.outcome ?? entry.compute)();
  }

  /** Takes in the replies. If the wanted one is not among them, runs the oldest free task, or else waits for news. */
  private advance(wanted: Entry): void {
    // Read first, so that an event from here on ends the wait.
    const events = Atomics.load(this.board, EVENTS);
    this.receive();
    const owner = Atomics.load(wanted.request.owner, 0);
    if (owner >= 0 && Atomics.load(this.board, ENDED + owner)) wanted.outcome ??= wanted.compute;
    if (wanted.outcome) return;
    const free = [...this.entries.values()].find(({ request }) => claim(request, CALLER));
    if (free) this.run(free);
    else Atomics.wait(this.board, EVENTS, events);
  }

  private receive(): void {
    for (const port of this.ports) {
      for (let letter = receiveMessageOnPort(port); letter; letter = receiveMessageOnPort(port)) {
        const reply: Reply = letter.message;
        const entry = this.entries.get(reply.id);
        if (entry) entry.outcome = "result" in reply ? () => reply.result : entry.compute;
      }
    }
  }

  /** An error is kept until the task's result is asked for, so that errors come in the same order as on one thread. */
  private run(entry: Entry): void {
    const { spent, entries } = this;
    const waiting = entries.size - 1;
    const isLong = spent.all >= LONG_JOB.spent || waiting * spent.last >= LONG_JOB.waiting;
    if (this.mayStart && waiting > 0 && isLong) this.start();
    const begin = performance.now();
    try {
      const result = entry.compute();
      entry.outcome = () => result;
    } catch (error) {
      entry.outcome = () => {
        throw error;
      };
    }
    const duration = performance.now() - begin;
    // The first task runs before its code is compiled, so it says little of the others.
    if (spent.all > 0) spent.last = duration;
    spent.all += duration;
  }

  private start(): void {
    const { threads, module = builtModule("bridge/threads/worker.js") } = this.options;
    this.mayStart = false;
    const channels = Array.from({ length: threads - 1 }, () => new MessageChannel());
    for (const { port1 } of channels) {
      port1.postMessage(this.shared);
      for (const { request } of this.entries.values()) port1.postMessage(request);
    }
    const ports = channels.map(({ port2 }) => port2);
    const workerData: SupervisorData = { module, job: this.job, board: this.board, ports };
    try {
      const options = { workerData, transferList: ports, execArgv: [] };
      this.supervisor = new Worker(builtModule("bridge/threads/supervisor.js"), options).on("error", () => {});
      this.supervisor.unref();
      this.ports = channels.map(({ port1 }) => port1);
    } catch {
      // The system gives no more threads, so the caller does all the tasks.
    }
  }
}
