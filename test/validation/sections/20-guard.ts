import { loadModel } from "../../../bridge/files/model.ts";
import type { Model } from "../../../twin/model/model.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { tipVelocityError } from "../../support/compare.ts";
import { readColumns, referenceFile } from "../../support/files.ts";
import { type Columns, PAPER_MOVE, sampleRun } from "../cases.ts";
import { digits, figure, percent, type Section, table } from "../page.ts";

const FAST_MOVE = quintic(0, Math.PI / 2, 0.25);
const SETTINGS: [guard: Model["stressGuard"], timeStep: number][] = [
  [0, 0.002],
  [0, 0.001],
  [0, 0.0005],
  [5e4, 0.002],
  [1e5, 0.002],
  ["auto", 0.002],
];

export default {
  title: "The stress guard",
  write() {
    const paper = loadModel("paper");
    const run = (stressGuard: Model["stressGuard"], timeStep: number, move = PAPER_MOVE) =>
      sampleRun({ ...paper, stressGuard, timeStep }, move, 1, 0.002);
    const fine = readColumns(referenceFile("paper-fine.csv"));
    const fastFine = run(0, 0.00005, FAST_MOVE);
    const rows = SETTINGS.map(([guard, timeStep]) => {
      const states = run(guard, timeStep);
      const settled = states.energy.slice(251);
      return [
        guard === "auto" ? '`"auto"`' : guard === 0 ? "none" : `${guard / 1000} kPa`,
        `${1000 * timeStep} ms`,
        percent(tipVelocityError(states, fine)),
        `${digits(Math.max(...settled) - Math.min(...settled), 1)} J`,
        percent(tipVelocityError(run(guard, timeStep, FAST_MOVE), fastFine)),
      ];
    });
    const speed = ({ t, tip_vx, tip_vy }: Columns) => ({
      x: t,
      y: tip_vx.map((vx, row) => Math.hypot(vx, tip_vy[row])),
    });
    const panel = (title: string, states: Columns) => ({
      title,
      x: { label: "Time (s)" },
      y: { label: "Tip speed (m/s)" },
      series: [
        { label: "Steps of 2 ms", ...speed(states) },
        { label: "Converged in time", ...speed(fine), style: "dashed" as const },
      ],
    });
    return [
      `Without a guard, the published scheme can go wrong while it conserves energy. \`"auto"\` needs none.
The errors are the relative RMS of the tip's
velocity over 1 s, on the paper's mesh, against the unguarded scheme with very short steps: FEniCS at 0.1 ms for the
paper's move, and the twin at 0.05 ms for the fast one. They hold for our reading of the paper's geometry, and say
nothing of its authors' own runs.`,
      table(
        ["Guard", "Time step", "Error, 45° in 0.5 s", "Spread of the energy after it", "Error, 90° in 0.25 s"],
        rows,
      ),
      figure("guard", {
        title: "The paper's move, by the published scheme and by default",
        panels: [[panel("No guard", run(0, 0.002)), panel('"auto"', run("auto", 0.002))]],
      }),
    ];
  },
} satisfies Section;
