import { deferred } from "./deferred.ts";
import { DisposableStack } from "./disposable-stack.ts";

/** Something that runs until it is closed. */
export interface Service {
  /** Settles once it has ended: resolves after `close`, rejects if it failed by itself. */
  readonly done: Promise<void>;
  /** Frees everything. It may be called twice. */
  close(): Promise<void>;
}

/** Gets a sentence for the user. */
export type Notify = (message: string) => void;

/** `open` puts what it opens on the stack, which is closed if `open` throws, after `fail`, or by `close`. */
export async function startService<Fields>(
  open: (stack: DisposableStack, fail: (error: unknown) => void) => Promise<Fields>,
): Promise<Fields & Service> {
  const stack = new DisposableStack();
  const ended = deferred();
  // It may fail while it is still opening, and `done` tells of that.
  ended.promise.catch(() => {});
  try {
    const fields = await open(stack, ended.reject);
    const close = (): Promise<void> => {
      ended.resolve();
      return stack.close();
    };
    return { ...fields, done: ended.promise.finally(() => stack.close()), close };
  } catch (error) {
    await stack.close();
    throw error;
  }
}
