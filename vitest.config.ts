import { defineConfig } from "vitest/config";
import { LongestFirst } from "./test/support/sequencer.ts";

/** No test asserts on time, so this only ends a hang, however slow the machine. */
const patience = (seconds: number) => ({ testTimeout: 1000 * seconds, hookTimeout: 1000 * seconds });

/** Comparisons that take too long for `npm test`. `npm run validate` runs them. */
const LONG = ["test/**/*.long.test.ts"];

/** Tests that only compute, and mock no module. */
const COMPUTING = [
  "test/*.test.ts",
  "test/{twin,reference}/**/*.test.ts",
  "test/hardware/**/!(port|dtr).test.ts",
  "test/bridge/{files,plots}/*.test.ts",
  "test/bridge/cli/!(motor).test.ts",
];

/** Tests that mock a module or run Node-RED's runtime, and so need a process each. */
const ALONE = ["test/hardware/serial/dtr.test.ts", "test/flows/nodes/{command,nodes}.test.ts"];

/** Tests that start whole twins and commands, as a user does. `npm run test:system` runs them, and those of the browser. */
const END_TO_END = [
  "test/bridge/live/{run,commands,brokers,inputs,devices,reach,recordings}.test.ts",
  "test/bridge/live/setup/{service,ports}.test.ts",
  "test/bridge/cli/motor.test.ts",
  "test/{tutorials,release,soak}/*.test.ts",
];

/** A browser that draws in software, with Node-RED and a twin, needs two cores to itself. */
const BROWSER = ["test/flows/dashboard/{demo,watching}.test.ts"];

const SIDE_BY_SIDE = {
  ...patience(240),
  setupFiles: "test/support/one-priority.ts",
  sequence: { groupOrder: 1 },
  // Files that share a worker share its loaded modules, its compiled code and its surrogates.
  isolate: false,
};

export default defineConfig({
  test: {
    globalSetup: "test/support/setup.ts",
    maxWorkers: "100%",
    sequence: { sequencer: LongestFirst },
    projects: [
      { test: { ...SIDE_BY_SIDE, name: "alone", include: ALONE, isolate: true } },
      { test: { ...SIDE_BY_SIDE, name: "computing", include: COMPUTING, exclude: LONG } },
      {
        test: {
          ...SIDE_BY_SIDE,
          name: "parts",
          include: ["test/**/*.test.ts"],
          exclude: [...ALONE, ...COMPUTING, ...END_TO_END, ...BROWSER, ...LONG],
        },
      },
      { test: { ...SIDE_BY_SIDE, name: "system", include: END_TO_END, exclude: LONG } },
      { test: { ...patience(240), name: "browser", include: BROWSER, maxWorkers: 1, sequence: { groupOrder: 2 } } },
      { test: { ...patience(600), name: "long", include: LONG, maxWorkers: 1, sequence: { groupOrder: 3 } } },
    ],
  },
});
