// The planner: preview the plain move beside the planned one, run either, and see what each left.
import type { PlanMessage } from "../../../bridge/mqtt/messages/commands.ts";
import type { Batch } from "../../nodes/decimation.ts";
import { drawChart } from "../drawing/chart.ts";
import { COLOURS, type Surface, useSurface } from "../drawing/surface.ts";
import { DEGREE, fixed, significant } from "../page/format.ts";
import { createHistory, type History } from "../page/history.ts";
import { type Bindings, type Host, type PageMessage, vue } from "../page/host.ts";
import { hasSettled, homeOf, isSimulated, LONGEST_WAIT } from "../page/readiness.ts";
import { onArmMessage, store } from "../page/store.ts";
import {
  areAlike,
  isOver,
  LEAST_TRAVEL,
  measure,
  type Outcome,
  predict,
  START_SLACK,
  type Trial,
  WATCH_TIME,
} from "../page/trial.ts";

/** s for which a move is valid, from the twin's last status: one that a broken link held back is refused. */
const VALIDITY = 6;

const KINDS = [
  { kind: "plain", title: "Plain", colour: COLOURS.amber },
  { kind: "planned", title: "Planned", colour: COLOURS.teal },
] as const;
type Kind = (typeof KINDS)[number]["kind"];
type Outcomes = Partial<Record<Kind, Outcome>>;

interface Note {
  readonly text: string;
  readonly tone?: "good" | "warn" | "bad";
}

/** What the page waits for: an answer, or else the end of its `trial` or of its `wait`. */
interface Task {
  readonly kind: Kind | "preview";
  /** s of sensor time */
  readonly asked: number;
  readonly trial?: Trial;
  /** The move is started once the arm has settled, but not before the sensor time `until`. */
  readonly wait?: { readonly until: number; start(): void };
}

interface Panel {
  /** deg and s, as typed: an empty field is "" */
  target: number | "";
  duration: number | "";
  predicted: Outcomes;
  measured: Outcomes;
  showing: "predicted" | "measured";
  task?: Task;
  note?: Note;
}

function drawOutcomes(surface: Surface, outcomes: Outcomes): void {
  const durations = Object.values(outcomes).map(({ duration }) => duration);
  if (durations.length === 0) return;
  const from = Math.max(...durations);
  const lines = KINDS.map(({ kind, colour }) => ({ colour, points: outcomes[kind]?.tipSpeed ?? [] }));
  const end = Math.min(from + WATCH_TIME, Math.max(from, ...lines.map(({ points }) => points.at(-1)?.[0] ?? 0)));
  drawChart(surface, { lines, start: 0, end, origin: 0, leastSpan: 0.01, shade: { from, caption: "after the move" } });
}

/** Adds an outcome, and keeps the other kind's only if the two can be compared. */
function record(outcomes: Outcomes, kind: Kind, outcome: Outcome): Outcomes {
  const alike = Object.entries(outcomes).filter(([, other]) => areAlike(outcome, other));
  return { ...Object.fromEntries(alike), [kind]: outcome };
}

function compare({ plain, planned }: Outcomes, verb: string): Note | undefined {
  if (!plain || !planned) return undefined;
  const ratio = plain.residual / planned.residual;
  if (!(ratio >= 1.5)) return { text: `The planned move ${verb} no less swing than the plain one.` };
  const factor = ratio > 1000 ? "over 1000" : significant(ratio, 2);
  return { text: `The planned move ${verb} ${factor} times less swing.`, tone: "good" };
}

function whyNotPreview({ target, duration, task }: Panel): string | undefined {
  if (store.trouble) return `${store.trouble}.`;
  if (task?.wait) return "Bringing the arm to rest first…";
  if (task) return task.trial ? "Moving, and watching the swing…" : "Planning…";
  if (target === "") return "Give a target.";
  return duration !== "" && duration <= 0 ? "The time must be above zero." : undefined;
}

function whyNoMotion(): string | undefined {
  const motion = store.status?.motion;
  return store.trouble || !motion || motion.allowed ? undefined : (motion.reason ?? "Motion is not allowed.");
}

/** Takes a move's measure, and offers the way back, over which the other kind can be tried. */
function conclude(panel: Panel, kind: Kind, trial: Trial, history: History): void {
  panel.task = undefined;
  const outcome = measure(trial, history);
  if (!outcome) {
    panel.note = { text: store.status?.motion.fault ?? "The move was cut short.", tone: "warn" };
    return;
  }
  panel.measured = record(panel.measured, kind, outcome);
  panel.showing = "measured";
  panel.target = Math.round((10 * trial.plan.from) / DEGREE) / 10 || 0;
  const noticeable = (panel.predicted.plain?.residual ?? 0) / 10;
  const [spoiled] =
    Object.entries(panel.measured).find(([, { prior, residual }]) => prior > Math.max(residual / 2, noticeable)) ?? [];
  panel.note = spoiled
    ? { text: `The arm was still swinging when the ${spoiled} move began. Let it settle first.`, tone: "warn" }
    : (compare(panel.measured, "left") ?? { text: "The target is now the way back: try the other move." });
}

/** Hears the answers to this page's requests, and the states that follow a move. */
function hearTwin(host: Host, panel: Panel, history: History): void {
  const answer = (plan: PlanMessage | undefined, { error }: PageMessage): void => {
    const { task } = panel;
    if (!task) return;
    panel.task = undefined;
    if (error || !plan) {
      panel.note = { text: error?.message ?? "The twin sent no plan.", tone: "bad" };
      return;
    }
    if (task.wait) {
      panel.task = { ...task, wait: { ...task.wait, until: history.now() + START_SLACK + plan.duration } };
      return;
    }
    if (Math.abs(plan.to - plan.from) < LEAST_TRAVEL) {
      panel.note = { text: "The arm is at the target already." };
      return;
    }
    const plain = predict(plan, plan.plain_tip_speed, plan.plain_residual);
    const planned = predict(plan, plan.tip_speed, plan.residual);
    panel.predicted = task.kind === "plain" ? record(panel.predicted, "plain", plain) : { plain, planned };
    if (task.kind === "preview")
      Object.assign(panel, { showing: "predicted", note: compare(panel.predicted, "should leave") });
    else panel.task = { ...task, trial: { plan, asked: task.asked, accepted: history.now() } };
  };
  onArmMessage<PlanMessage>(host, "plan", answer);
  onArmMessage<{ plan?: PlanMessage }>(host, "move", (reply, message) => answer(reply.plan, message));
  onArmMessage<Batch>(host, "state", (batch) => {
    history.add(batch);
    const { task } = panel;
    if (task?.wait && history.now() >= task.wait.until && hasSettled(history)) task.wait.start();
    // Time has run back: the twin has restarted.
    else if (task?.wait && history.now() < task.asked) panel.task = undefined;
    if (task?.trial && task.kind !== "preview" && isOver(task.trial, history))
      conclude(panel, task.kind, task.trial, history);
  });
}

/** What the three buttons do. */
function useRequests(host: Host, panel: Panel, history: History): Bindings {
  const begin = (kind: Task["kind"], wait?: Task["wait"]): void => {
    Object.assign(panel, { task: { kind, asked: history.now(), wait }, note: undefined });
  };
  const typed = (): object => ({ to: Number(panel.target) * DEGREE, duration: panel.duration || undefined });
  const move = (fields: object): void => {
    const expires = (store.status?.time ?? 0) + VALIDITY;
    host.send({ topic: "move", arm: store.arm, payload: { type: "move", ...fields, expires } });
  };
  const preview = (): void => {
    const from = homeOf(store.status) ?? history.points("angle").at(-1)?.[1];
    begin("preview");
    host.send({ topic: "plan", arm: store.arm, payload: { ...typed(), from } });
  };
  const run = (kind: Kind): void => {
    const fields = { ...typed(), method: kind === "plain" ? "quintic" : "optimal" };
    const start = (): void => {
      begin(kind);
      move(fields);
    };
    const home = homeOf(store.status);
    if (isSimulated(store.status)) begin(kind, { until: home === undefined ? -Infinity : Infinity, start });
    else start();
    if (home !== undefined) move({ to: home });
  };
  vue.watch(
    () => store.stops,
    () => {
      if (panel.task?.wait) panel.task = undefined;
    },
  );
  return { preview, run };
}

export function setup(host: Host): Bindings {
  const blank = { predicted: {}, measured: {}, showing: "predicted", task: undefined, note: undefined } as const;
  const panel = vue.shallowReactive<Panel>({ target: 45, duration: 0.4, ...blank });
  const history = createHistory(() => (panel.task?.trial?.plan.duration ?? 0) + LONGEST_WAIT);
  hearTwin(host, panel, history);

  const redraw = useSurface(
    () => host.$refs.canvas,
    (surface) => drawOutcomes(surface, panel[panel.showing]),
  );
  vue.watch(() => panel[panel.showing], redraw);
  vue.watch(
    () => store.arm,
    () => {
      Object.assign(panel, blank);
      history.clear();
    },
  );
  // An answer may be lost with the link, and the buttons must not wait for it for ever.
  vue.watch(
    () => store.trouble,
    (trouble) => {
      if (trouble === "No connection" || trouble === "Twin offline") panel.task = undefined;
    },
  );
  return { panel, ...useRequests(host, panel, history), ...present(panel) };
}

function present(panel: Panel): Bindings {
  const swing = (outcome?: Outcome): string =>
    outcome ? fixed(outcome.residual * 1000, outcome.residual < 0.1 ? 1 : 0) : "–";
  const note = (): Note => {
    const [blocked, forbidden] = [whyNotPreview(panel), whyNoMotion()];
    if (forbidden) return { text: [panel.note?.text, forbidden].filter(Boolean).join(" "), tone: "warn" };
    return blocked ? { text: blocked } : (panel.note ?? { text: "" });
  };
  return {
    cannotPreview: vue.computed(() => whyNotPreview(panel)),
    cannotRun: vue.computed(() => whyNoMotion() ?? whyNotPreview(panel)),
    note: vue.computed(note),
    activity: vue.computed(() => (store.status && !store.trouble ? `motor ${store.status.motion.state}` : "")),
    empty: vue.computed(() => Object.keys(panel[panel.showing]).length === 0),
    caption: vue.computed(() => `Tip speed, m/s, ${panel.showing === "predicted" ? "predicted" : "as run"}`),
    results: vue.computed(() =>
      KINDS.map(({ kind, title }) => ({
        kind,
        title,
        predicted: swing(panel.predicted[kind]),
        measured: swing(panel.measured[kind]),
      })),
    ),
  };
}
