import { digits, percent, type Section, table } from "../page.ts";
import { FAMILIES, judge, realisticTrials } from "../realistic-arms.ts";

const COUNT = 100;

export default {
  title: "Error control",
  write() {
    const results = realisticTrials(COUNT, 7).map((trial) => ({ family: trial.family, ...judge(trial) }));
    const rows = Object.keys(FAMILIES).map((family) => {
      const own = results.filter((result) => result.family === family);
      const errors = own.map(({ error }) => error).sort((a, b) => a - b);
      return [
        family,
        own.length,
        percent(errors[errors.length >> 1]),
        percent(errors[errors.length - 1]),
        digits(Math.max(...own.map(({ substeps }) => substeps)), 2),
      ];
    });
    const count = (test: (result: (typeof results)[number]) => boolean) => results.filter(test).length;
    return [
      `A seeded sample of ${COUNT} arms, at default settings: silicone from 50 kPa with each of the three laws, TPU, and thin
strips of acrylic and steel. They are level, hanging or weightless. Half carry a payload, and one in five is undamped. Each
turns by 15° to 90° in 0.25 to 1.2 s, and is watched for 1 s more. The error is the relative RMS of the tip's velocity, against
a run with the true angles and with steps a quarter as long as the mean substep.`,
      table(["Material", "Arms", "Median error", "Largest error", "Most substeps, as a run's mean"], rows),
      `${count(({ error }) => error < 0.02)} of them are within 2 %, and ${count(({ error }) => error > 0.05)} are over 5 %. The twin's own
estimate, at its peak, is above the true error for ${count(({ error, estimate }) => estimate > error)}. Runs with a warning:
${count(({ warned }) => warned)}.`,
    ];
  },
} satisfies Section;
