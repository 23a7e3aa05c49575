// The two grips on the arm's picture: the target on the dial, and the simulated arm's tip.
import type { ReplyMessage } from "../../../bridge/mqtt/messages/commands.ts";
import type { ArmView } from "../drawing/arm-view.ts";
import type { Pixel } from "../drawing/canvas.ts";
import { DIAL } from "../drawing/pose.ts";
import { angleAt, forceOf } from "../page/aim.ts";
import { command, commandMove, stopWhenUnseen } from "../page/commands.ts";
import { DEGREE, fixed } from "../page/format.ts";
import { type Bindings, every, type Host, type Ref, vue } from "../page/host.ts";
import { Latest } from "../page/latest.ts";
import { homeOf } from "../page/readiness.ts";
import { explain, isLive, onArmMessage, store } from "../page/store.ts";
import { targetRange } from "../page/words.ts";

/** CSS pixels: a pull this long has the full force, and a shorter drag of the target is a slip of the hand. */
const FULL_PULL = 120;
const LEAST_DRAG = 4;
/** A pull is renewed while it lasts, and ends by itself if this page is lost. */
const PULL = { renewalMs: 100, duration: 1 };
const KEY_TURNS = new Map(
  Object.entries({ ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1, PageUp: 15, PageDown: -15 }),
);
const KEY_PULLS = new Map<string, Pixel>([
  ["ArrowUp", [0, -FULL_PULL]],
  ["ArrowDown", [0, FULL_PULL]],
  ["ArrowLeft", [-FULL_PULL, 0]],
  ["ArrowRight", [FULL_PULL, 0]],
]);

type View = () => ArmView | undefined;

export interface Grips {
  /** rad, where the user is leading the arm, until the twin has taken it */
  readonly aim: Ref<number | undefined>;
  /** N, with which the user is pulling */
  readonly pull: Ref<readonly number[] | undefined>;
  readonly canAim: Readonly<Ref<boolean>>;
  readonly canPull: Readonly<Ref<boolean>>;
  readonly bindings: Bindings;
  /** Moves the grips to their places in the frame that has just been drawn. */
  place(): void;
}

/** Stop, another arm, or a link that is lost takes a grip out of the user's hand. */
function onInterruption(letGo: () => void): void {
  const situation = vue.computed(() => [store.stops, store.arm, isLive()].join());
  vue.watch(() => situation.value, letGo);
  vue.onUnmounted(letGo);
}

/** A stop from anywhere, a contact or a fault. The next target of a drag would start the motor again. */
function onHalt(letGo: () => void): void {
  vue.watch(() => store.status?.motion.stops, letGo);
  vue.watch(
    () => store.status?.motion.state === "stopping" || store.status?.motion.fault,
    (isHalted) => isHalted && letGo(),
  );
}

/** Follows the pointer from a press until it is lifted, in the picture's pixels. Gives a function that ends that. */
function drag(press: PointerEvent, view: ArmView, move: (at: Pixel, by: Pixel) => void, end: () => void): () => void {
  const grip = press.currentTarget as HTMLElement;
  const listening = new AbortController();
  const { signal } = listening;
  const finish = (): void => {
    if (signal.aborted) return;
    listening.abort();
    view.isHeld = false;
    end();
  };
  const follow = ({ clientX, clientY }: PointerEvent): void => {
    const { left, top } = (grip.parentElement as HTMLElement).getBoundingClientRect();
    move([clientX - left, clientY - top], [clientX - press.clientX, clientY - press.clientY]);
  };
  view.isHeld = true;
  grip.setPointerCapture(press.pointerId);
  grip.addEventListener("pointermove", follow, { signal });
  grip.addEventListener("lostpointercapture", finish, { signal });
  return finish;
}

function useTarget(
  host: Host,
  view: View,
  note: Ref<string>,
): Pick<Grips, "aim" | "canAim" | "bindings"> & { angle(): number } {
  const aim = vue.shallowRef<number | undefined>(undefined);
  const moves = new Latest<number>((to) => commandMove(host, "aim", { to, replace: true }));
  stopWhenUnseen(host, "aim", () => !moves.isIdle);
  let endDrag: (() => void) | undefined;
  const present = (): number => view()?.pose?.angle ?? 0;
  const range = (): readonly [number, number] => targetRange(present(), store.status?.limits);
  const angle = (): number => {
    const { state, target } = store.status?.motion ?? {};
    return aim.value ?? (state === "moving" ? target : undefined) ?? present();
  };
  const lead = (to: number): void => {
    if (to === aim.value) return;
    [aim.value, note.value] = [to, ""];
    moves.offer(to);
  };
  const letGo = (): void => {
    moves.cancel();
    endDrag?.();
    aim.value = undefined;
  };
  onInterruption(letGo);
  onHalt(letGo);
  onArmMessage<ReplyMessage | undefined>(host, "aim", (reply, { error }) => {
    if (moves.isIdle) return;
    // The reply may tell of a halt before the status does.
    if (reply?.stopped || (reply?.ok === false && reply.reason === "failed")) letGo();
    else moves.answered();
    if (!moves.isIdle || !error) return;
    [aim.value, note.value] = [undefined, explain(error.message)];
  });
  // Until the twin is on its way, its status still has the target before.
  every(500, () => {
    if (!endDrag && moves.isIdle && store.status?.motion.state === "holding") aim.value = undefined;
  });

  const dragTarget = (press: PointerEvent): void => {
    const shown = view();
    if (!shown || press.button !== 0) return;
    let hasBegun = false;
    const move = (at: Pixel, by: Pixel): void => {
      const { camera, pose } = shown;
      hasBegun ||= Math.hypot(...by) >= LEAST_DRAG;
      if (hasBegun && camera && pose)
        lead(angleAt(at, (each) => camera.project(pose.onDial(each, DIAL)), angle(), range()));
    };
    endDrag = drag(press, shown, move, () => {
      endDrag = undefined;
    });
  };
  const turnTarget = (event: KeyboardEvent): void => {
    const degrees = KEY_TURNS.get(event.key);
    if (degrees === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const [least, most] = range();
    lead(Math.min(Math.max((Math.round(angle() / DEGREE) + degrees) * DEGREE, least), most));
  };
  const canAim = vue.computed(() => isLive() && store.status?.motion.allowed === true && !store.geometry?.fixed_pivot);
  const aimText = vue.computed(() => (aim.value === undefined ? "" : `${fixed(aim.value / DEGREE, 1)}°`));
  return { aim, angle, canAim, bindings: { canAim, aimText, dragTarget, turnTarget } };
}

function usePull(host: Host, view: View, note: Ref<string>): Pick<Grips, "pull" | "canPull" | "bindings"> {
  const pull = vue.shallowRef<readonly number[] | undefined>(undefined);
  let endDrag: (() => void) | undefined;
  const push = ([force_x, force_y, force_z]: readonly number[]): void =>
    command(host, "push", { type: "push", force_x, force_y, force_z, duration: PULL.duration });
  const pullBy = (by: Pixel): void => {
    const [camera, most] = [view()?.camera, store.geometry?.simulation?.pull];
    if (!camera || !most) return;
    // The demo's own moves would hide what the pull does.
    if (!pull.value && homeOf(store.status) !== undefined) command(host, "push", { type: "hold" });
    const isFirst = !pull.value;
    pull.value = forceOf(by, camera.project, FULL_PULL, most / 2);
    if (isFirst) push(pull.value);
    note.value = store.status?.correcting ? "" : explain(UNFELT);
  };
  const release = (): void => {
    endDrag?.();
    if (pull.value) push([0, 0, 0]);
    pull.value = undefined;
  };
  every(PULL.renewalMs, () => pull.value && push(pull.value));
  onInterruption(release);
  onArmMessage(host, "push", (_, { error }) => {
    if (error) note.value = explain(error.message);
  });
  const dragTip = (press: PointerEvent): void => {
    const shown = view();
    if (shown && press.button === 0) endDrag = drag(press, shown, (_, by) => pullBy(by), release);
  };
  const pressTip = (event: KeyboardEvent): void => {
    const by = KEY_PULLS.get(event.key);
    if (!by) return;
    event.preventDefault();
    pullBy(by);
  };
  const canPull = vue.computed(() => isLive() && store.status?.simulated === true);
  return { pull, canPull, bindings: { canPull, dragTip, pressTip, release } };
}

const UNFELT = "The twin is not told of a pull, and has no sensor that feels it. Start it with --sensor tip.";

export function useGrips(host: Host, view: View): Grips {
  const gripNote = vue.shallowRef("");
  const target = useTarget(host, view, gripNote);
  const tip = usePull(host, view, gripNote);
  const place = (): void => {
    const { camera, pose } = view() ?? {};
    if (!camera || !pose) return;
    const put = (ref: string, [x, y]: Pixel): HTMLElement => {
      const grip = host.$refs[ref] as HTMLElement;
      // It stays within reach, wherever its place is.
      Object.assign(grip.style, { left: `clamp(14px, ${x}px, 100% - 14px)`, top: `clamp(14px, ${y}px, 100% - 14px)` });
      return grip;
    };
    const degrees = (angle: number): string => (angle / DEGREE).toFixed(1);
    const [least, most] = targetRange(pose.angle, store.status?.limits).map(degrees);
    const values = { ariaValueNow: degrees(target.angle()), ariaValueMin: least, ariaValueMax: most };
    // Beyond the dial, so that it does not cover the tip.
    const radius = DIAL + 16 / (camera.pixelsPerMetre * pose.reach);
    Object.assign(put("target", camera.project(pose.onDial(target.angle(), radius))), values);
    put("tip", camera.project(pose.tip));
  };
  return { ...target, ...tip, place, bindings: { gripNote, ...target.bindings, ...tip.bindings } };
}
