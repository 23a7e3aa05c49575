// The target's grip, on the dashboard's own Vue but apart from any browser.
import { expect, onTestFinished, test, vi } from "vitest";
import * as vue from "vue";

/** One target has been sent, and a second waits for its answer. */
async function leadTwice() {
  const Vue = { ...vue, onMounted: (hook) => hook(), onUnmounted() {} };
  vi.stubGlobal("window", { Vue, setInterval() {}, addEventListener() {} });
  const scope = vue.effectScope();
  onTestFinished(() => {
    scope.stop();
    vi.unstubAllGlobals();
  });
  const { useGrips } = await import("../../../flows/dashboard/widgets/grips.ts");
  const { store } = await import("../../../flows/dashboard/page/store.ts");
  const report = (motion: object) => {
    Object.assign(store, { arm: "arm", status: { motion: { state: "holding", stops: 0, ...motion } } });
    return vue.nextTick();
  };
  await report({ fault: "An earlier fault." });

  const [listeners, send] = [[], vi.fn()];
  const host = { send, $socket: { on: (_, listener) => listeners.push(listener) } };
  const { bindings } = scope.run(() => useGrips(host as never, () => undefined));
  for (const key of ["PageUp", "PageUp"]) bindings.turnTarget({ key, preventDefault() {} });
  const answer = (payload) => {
    const error = payload.ok ? undefined : { message: "Refused." };
    for (const listener of listeners) listener({ topic: "aim", arm: "arm", payload, error });
  };
  return { report, answer, send, store };
}

test.for([
  ["follows a move that has started", { state: "moving" }, { ok: true }, 2],
  ["follows a move that was past a limit", {}, { ok: false, reason: "limits" }, 2],
  ["is dropped by a stop from elsewhere that the reply tells of", {}, { ok: true, stopped: true }, 1],
  ["is dropped by one that the status tells of", { stops: 1 }, { ok: true }, 1],
  ["is dropped by a contact that ends the planning", {}, { ok: false, reason: "failed" }, 1],
  ["is dropped when the motor brakes", { state: "stopping" }, { ok: false, reason: "busy" }, 1],
  ["is dropped by a fault", { fault: "It is blocked." }, { ok: true }, 1],
] as const)("a target that waits in the page %s", async ([, motion, reply, moves]) => {
  const { report, answer, send } = await leadTwice();
  await report(motion);
  answer(reply);
  expect(send).toHaveBeenCalledTimes(moves);
});

test("a target that waits for its plan is stopped when the page turns to another arm", async () => {
  const { send, store } = await leadTwice();
  store.arm = "other";
  await vue.nextTick();
  expect(send.mock.calls.slice(1)).toEqual([[{ topic: "aim", arm: "arm", payload: { type: "stop" } }]]);
});
