// What a pool and its workers tell each other. Every worker hears of every task, and the first thread to claim it runs it.
import type { MessagePort } from "node:worker_threads";

/** A task's owner is one of these, or a worker's number, from 0. */
export const [NOBODY, CALLER] = [-1, -2];

/** Places on the board: counts of events and of the tasks that workers have claimed, then for each worker 1 once it has ended. */
export const [EVENTS, CLAIMED, ENDED] = [0, 1, 2];

export interface Request {
  readonly id: number;
  readonly name: PropertyKey;
  readonly values: unknown[];
  /** [1] in shared memory */
  readonly owner: Int32Array;
}

export type Reply = { readonly id: number } & ({ readonly result: unknown } | { readonly hasFailed: true });

export interface SupervisorData {
  /** The path of the workers' module. */
  readonly module: string;
  readonly job: string;
  /** In shared memory. */
  readonly board: Int32Array;
  /** [workers] The first message on each is the job's shared data, and the others are requests. */
  readonly ports: readonly MessagePort[];
}

export interface WorkerData extends Pick<SupervisorData, "job" | "board"> {
  readonly number: number;
  readonly port: MessagePort;
}

export function sharedIntegers(count: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT * count));
}

/** Whether the task was still free, and is now this thread's. */
export function claim({ owner }: Request, thread: number): boolean {
  return Atomics.compareExchange(owner, 0, NOBODY, thread) === NOBODY;
}

/** Wakes the caller, after a reply or a worker's end. */
export function announce(board: Int32Array): void {
  Atomics.add(board, EVENTS, 1);
  Atomics.notify(board, EVENTS);
}
