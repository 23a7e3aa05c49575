// How the page commands the twin.
import { type Host, vue } from "./host.ts";
import { explain, store } from "./store.ts";

/** s for which a command is valid, from the twin's last status: one that a broken link held back is refused. */
const VALIDITY = 6;
/** s more for a move that came in time. A solid's plan takes seconds, and the page shows that it is waiting. */
const PLANNING_TIME = 30;

/** The answer comes back under `topic`. Nothing is sent while a recording is shown, since the real arm is then unseen. */
export function command(host: Host, topic: string, fields: object): void {
  if (store.playback) return;
  host.send({ topic, arm: store.arm, payload: { ...fields, expires: (store.status?.time ?? 0) + VALIDITY } });
}

export function commandMove(host: Host, topic: string, fields: object): void {
  command(host, topic, { type: "move", planning_time: PLANNING_TIME, ...fields });
}

/** A move that still waits for its plan must not start once its arm is out of sight. Call it before any watcher that forgets the move. */
export function stopWhenUnseen(host: Host, topic: string, isWaiting: () => boolean): void {
  const stop = (arm: string): void => {
    if (isWaiting()) host.send({ topic, arm, payload: { type: "stop" } });
  };
  const leave = (): void => stop(store.arm);
  vue.watch(
    () => store.arm,
    (_, former) => stop(former),
  );
  vue.watch(
    () => store.playback !== undefined,
    (isPlaying) => isPlaying && leave(),
  );
  window.addEventListener("pagehide", leave);
  vue.onUnmounted(() => window.removeEventListener("pagehide", leave));
}

export function whyNoMotion(): string | undefined {
  const motion = store.status?.motion;
  return store.trouble || !motion || motion.allowed ? undefined : explain(motion.reason ?? "Motion is not allowed.");
}
