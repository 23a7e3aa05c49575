import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ThreadPool } from "../../../bridge/threads/pool.ts";
import { threadCount } from "../../../bridge/threads/runner.ts";
import { InputError } from "../../../twin/errors.ts";
import { ROOT } from "../../support/files.ts";
import { SQUARES } from "../../support/pool-worker.mjs";
import { pause, untilDelegated } from "./cases.ts";

const module = join(ROOT, "test/support/pool-worker.mjs");

function open(options = {}, shared = {}, job = SQUARES) {
  const pool = new ThreadPool(job, shared, { threads: 2, isLong: true, module, ...options });
  onTestFinished(() => pool.close());
  return pool;
}

test("the caller does a task that no worker has begun, and takes the result of one that a worker has", () => {
  const pool = open({ isLong: false });
  const pending = [1, 2, 3].map((x) => pool.submit("square", x));
  expect(pending.map((result) => result())).toEqual([1, 4, 9].map((value) => ({ value, isFromWorker: false })));

  const long = open();
  const square = long.submit("square", 5);
  untilDelegated(long, 1);
  expect(square()).toEqual({ value: 25, isFromWorker: true });
});

test("workers start by themselves once the tasks that wait would take long", () => {
  const slow = { name: "squares", prepare: () => ({ square: () => pause(30) }) };
  const pool = open({ isLong: false }, {}, slow);
  const pending = Array.from({ length: 100 }, (_, x) => pool.submit("square", x));
  for (const result of pending.slice(0, 3)) result();
  untilDelegated(pool, 97);
  expect(pending[50]()).toEqual({ value: 50 ** 2, isFromWorker: true });
});

test.each(["throws", "exits"])("if a worker %s in a task, the caller does that task", (mishap) => {
  const pool = open();
  const square = pool.submit("square", 3, mishap);
  untilDelegated(pool, 1);
  expect(square()).toEqual({ value: 9, isFromWorker: false });
  expect(pool.submit("square", 4)().value).toBe(16);
});

test("workers that cannot start or prepare cost no result", () => {
  for (const pool of [open({ module: join(ROOT, "no-such-module.js") }), open({}, { failsToPrepare: true })]) {
    const square = pool.submit("square", 3);
    pause(300);
    expect(square()).toEqual({ value: 9, isFromWorker: false });
  }
});

test("an error keeps its class and its text", () => {
  const refuse = () => {
    throw new InputError("The tendon leaves the arm.");
  };
  const pool = open({}, {}, { name: "squares", prepare: () => ({ square: refuse }) });
  const square = pool.submit("square", 3, "throws");
  untilDelegated(pool, 1);
  expect(square).toThrow(new InputError("The tendon leaves the arm."));
});

test("a task that was passed over, or left at the close, still gives its result", () => {
  const pool = open();
  const [first, second, third] = [1, 2, 3].map((x) => pool.submit("square", x));
  expect([second().value, first().value]).toEqual([4, 1]);
  pool.close();
  expect(third().value).toBe(9);
});

test("the threads are bounded by the cores and by SOFTARM_THREADS, and a running twin keeps its cores", () => {
  const count = (setting: string | undefined, cores: number, hasRunningTwin = false, load = 0) =>
    threadCount(setting, { cores, load, hasRunningTwin });
  expect([count(undefined, 1), count(undefined, 2), count("", 16)]).toEqual([1, 2, 4]);
  expect([count("1", 16), count("8", 16), count("8", 2)]).toEqual([1, 8, 2]);
  expect([2, 3, 4].map((cores) => count(undefined, cores, true))).toEqual([1, 1, 2]);
  expect(count("8", 8, true, 6.5)).toBe(1);
  for (const bad of ["0", "-1", "1.5", "all"])
    expect(() => count(bad, 4)).toThrow(/SOFTARM_THREADS is ".*". It must be/);
});
