// The last few seconds of the state.
import type { Batch, Point, Quantity } from "../../nodes/decimation.ts";
import { drawChart } from "../drawing/chart.ts";
import { COLOURS, useSurface } from "../drawing/surface.ts";
import { DEGREE, decimalsFor, fixed } from "../page/format.ts";
import { createHistory } from "../page/history.ts";
import { type Bindings, type Host, vue } from "../page/host.ts";
import { onArmMessage, store } from "../page/store.ts";

/** s */
const SPAN = 4;

interface Panel {
  readonly title: string;
  readonly unit: string;
  /** the unit's size in SI, if it is not 1 */
  readonly size?: number;
  readonly leastSpan: number;
  readonly traces: readonly { name: Quantity; colour: string; label?: string; dashed?: boolean }[];
}

const CHARTS: readonly Panel[] = [
  { title: "Angle", unit: "deg", size: DEGREE, leastSpan: 2, traces: [{ name: "angle", colour: COLOURS.blue }] },
  {
    title: "Tip speed",
    unit: "m/s",
    leastSpan: 0.05,
    traces: [
      { name: "tip_speed", colour: COLOURS.teal, label: "soft" },
      { name: "rigid_tip_speed", colour: COLOURS.rigid, label: "rigid", dashed: true },
    ],
  },
  {
    title: "Reaction force",
    unit: "N",
    leastSpan: 0.1,
    traces: [
      { name: "force_x", colour: COLOURS.violet, label: "x" },
      { name: "force_y", colour: COLOURS.blue, label: "y" },
    ],
  },
  { title: "Reaction torque", unit: "N·m", leastSpan: 0.01, traces: [{ name: "torque", colour: COLOURS.rose }] },
  { title: "Energy", unit: "J", leastSpan: 0.01, traces: [{ name: "energy", colour: COLOURS.amber }] },
];

const largest = (points: readonly Point[]): number =>
  points.reduce((most, [, value]) => Math.max(most, Math.abs(value)), 0);

export function setup(host: Host): Bindings {
  const history = createHistory(() => SPAN);
  const read = (name: Quantity, { size }: Panel): readonly Point[] =>
    size ? history.points(name).map(([t, value]) => [t, value / size]) : history.points(name);
  const readValues = (): string[][] =>
    CHARTS.map((panel) =>
      panel.traces.map(({ name }) => {
        const points = read(name, panel);
        return fixed(points.at(-1)?.[1], decimalsFor(Math.max(largest(points), 10 * panel.leastSpan), 3));
      }),
    );
  const values = vue.shallowRef(readValues());

  const redraws = CHARTS.map((panel, index) =>
    useSurface(
      () => (host.$refs[`chart${index}`] as unknown[] | null)?.[0],
      (surface) => {
        const end = history.now() || 0;
        const lines = panel.traces.map((trace) => ({ ...trace, points: read(trace.name, panel) }));
        // A large steady value, such as the weight, needs a wider span for its labels to differ.
        const leastSpan = Math.max(panel.leastSpan, ...lines.map(({ points }) => largest(points) / 20));
        drawChart(surface, { lines, start: end - SPAN, end, origin: end, leastSpan });
      },
    ),
  );
  const update = (): void => {
    values.value = readValues();
    for (const redraw of redraws) redraw();
  };

  onArmMessage<Batch>(host, "state", (batch) => {
    history.add(batch);
    update();
  });
  vue.watch(
    () => store.arm,
    () => {
      history.clear();
      update();
    },
  );
  return { store, values, charts: CHARTS };
}
