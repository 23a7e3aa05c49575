// The planner: preview the plain move beside the planned one, run either, and see what each left.
import type { PlanMessage } from "../../../bridge/mqtt/messages/commands.ts";
import { Chart } from "../drawing/chart.ts";
import type { Plot } from "../drawing/plot.ts";
import { COLOURS } from "../page/colours.ts";
import { commandMove, stopWhenUnseen, whyNoMotion } from "../page/commands.ts";
import { DEGREE, fixed, significant } from "../page/format.ts";
import { createHistory, type History, type Peaks } from "../page/history.ts";
import { type Bindings, type Host, type PageMessage, useOn, vue } from "../page/host.ts";
import { type Premises, whyOutdated } from "../page/preview.ts";
import { hasSettled, homeOf, isSimulated, LONGEST_WAIT } from "../page/readiness.ts";
import { explain, onArmMessage, store } from "../page/store.ts";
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
import { targetRange, whyNotValid } from "../page/words.ts";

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
  /** rad, the pivot's */
  angle: number;
  predicted: Outcomes;
  /** Of `predicted`, and of a note that a request has left. */
  premises?: Premises;
  measured: Outcomes;
  showing: "predicted" | "measured";
  task?: Task;
  note?: Note;
}

function plotOf(outcomes: Outcomes): Plot {
  const durations = Object.values(outcomes).map(({ duration }) => duration);
  const from = Math.max(0, ...durations);
  const lines = KINDS.map(({ kind, title, colour }) => ({
    label: title,
    colour,
    points: outcomes[kind]?.tipSpeed ?? [],
  }));
  const end = Math.min(from + WATCH_TIME, Math.max(from, ...lines.map(({ points }) => points.at(-1)?.[0] ?? 0)));
  return { lines, range: [0, end || 1], leastSpan: 0.01, shade: { from, caption: "after the move" } };
}

/** rad */
const startOf = (panel: Panel): number => homeOf(store.status) ?? panel.angle;

function premisesOf(panel: Panel): Premises {
  const { instance, payload, inputs = [] } = store.status ?? {};
  const arm = JSON.stringify([instance, payload?.mass ?? 0, store.load]);
  return { target: panel.target, duration: panel.duration, from: startOf(panel), arm, inputs };
}

/** Takes away a prediction, or a refusal, that is no longer of the move in the fields. */
function dropOutdated(panel: Panel): void {
  const change = !panel.task && panel.premises && whyOutdated(panel.premises, premisesOf(panel));
  if (!change) return;
  const wasShown = panel.showing === "predicted" && Object.keys(panel.predicted).length > 0;
  Object.assign(panel, {
    predicted: {},
    premises: undefined,
    note: wasShown ? { text: `${change} Preview again.` } : undefined,
  });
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

function whyNotPreview(panel: Panel): string | undefined {
  const { task } = panel;
  if (store.trouble) return `${store.trouble}.`;
  if (store.playback) return "A recording is being played back.";
  if (task?.wait) return "Bringing the arm to rest first…";
  if (task) return task.trial ? "Moving, and watching the swing…" : "Planning…";
  return whyNotValid(panel, targetRange(startOf(panel), store.status?.limits));
}

/** Takes a move's measure, and offers the way back, over which the other kind can be tried. */
function conclude(panel: Panel, kind: Kind, trial: Trial, history: History): void {
  panel.task = undefined;
  const outcome = measure(trial, history);
  if (!outcome) {
    panel.note = { text: explain(store.status?.motion.fault ?? "The move was cut short."), tone: "warn" };
    Object.assign(panel, { predicted: {}, premises: undefined });
    return;
  }
  panel.measured = record(panel.measured, kind, outcome);
  panel.showing = "measured";
  panel.target = Math.round((10 * trial.plan.from) / DEGREE) / 10 || 0;
  // The prediction stays beside its run, until something else changes.
  panel.premises = premisesOf(panel);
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
      panel.note = { text: explain(error?.message ?? "The twin sent no plan."), tone: "bad" };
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
    else {
      // On a busy computer, the states are behind the motor.
      const accepted = history.now() + (store.status?.lag ?? 0);
      panel.task = { ...task, trial: { plan, asked: task.asked, accepted } };
    }
  };
  onArmMessage<PlanMessage>(host, "plan", answer);
  onArmMessage<{ plan?: PlanMessage }>(host, "move", (reply, message) => answer(reply.plan, message));
  onArmMessage<Peaks>(host, "state", (batch) => {
    history.add(batch);
    panel.angle = batch.angle?.at(-1)?.[1] ?? panel.angle;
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
    Object.assign(panel, { task: { kind, asked: history.now(), wait }, premises: premisesOf(panel), note: undefined });
  };
  const typed = (): object => ({ to: Number(panel.target) * DEGREE, duration: panel.duration || undefined });
  const move = (fields: object): void => commandMove(host, "move", fields);
  const preview = (): void => {
    const from = Number.isNaN(startOf(panel)) ? undefined : startOf(panel);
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
  const nothing = { task: undefined, note: undefined, premises: undefined };
  const blank = { angle: NaN, predicted: {}, measured: {}, showing: "predicted", ...nothing } as const;
  const panel = vue.shallowReactive<Panel>({ target: 45, duration: 0.4, ...blank });
  const history = createHistory(() => (panel.task?.trial?.plan.duration ?? 0) + LONGEST_WAIT);
  hearTwin(host, panel, history);
  stopWhenUnseen(host, "move", () => panel.task !== undefined && panel.task.kind !== "preview" && !panel.task.trial);

  const chart = useOn(
    host,
    "chart",
    (element) => new Chart(element, { label: "Tip speed of the plain and the planned move" }),
  );
  vue.watch(
    () => panel[panel.showing],
    (outcomes) => chart()?.show(plotOf(outcomes)),
  );
  vue.watch(
    () => [panel.task, premisesOf(panel)],
    () => dropOutdated(panel),
  );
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
