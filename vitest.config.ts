import { defineConfig } from "vitest/config";

// No test asserts on time, so these only end a hang, however slow the machine.
const patience = { testTimeout: 600_000, hookTimeout: 600_000 };

/** Tests that only compute, and so can take every core. The others leave one to the processes that they start. */
const COMPUTING = [
  "test/*.test.ts",
  "test/{twin,reference}/**/*.test.ts",
  "test/hardware/**/!(port).test.ts",
  "test/bridge/{files,plots}/*.test.ts",
  "test/bridge/cli/!(motor).test.ts",
];

export default defineConfig({
  test: {
    globalSetup: "test/support/setup.ts",
    projects: [
      { test: { ...patience, name: "computing", include: COMPUTING, maxWorkers: "100%", sequence: { groupOrder: 1 } } },
      {
        test: {
          ...patience,
          name: "system",
          include: ["test/**/*.test.ts"],
          exclude: COMPUTING,
          sequence: { groupOrder: 2 },
        },
      },
    ],
  },
});
