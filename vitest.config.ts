import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/setup.ts",
    // No test asserts on time, so these only end a hang, however slow the machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
