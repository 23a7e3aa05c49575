// What reports.test.ts and reports.long.test.ts share.
import { expect } from "vitest";
import { softarm } from "../../support/cli-in-process.ts";

export const json = async (...args: string[]) => JSON.parse((await softarm([...args, "--json"])).stdout);

export async function expectTrueErrorEstimates(name) {
  const { frequencies, frequencyErrors, warnings } = await json("check", name);
  for (const [k, converged] of [7.9506, 39.411, 47.301].entries()) {
    expect(Math.abs(frequencyErrors[k] / (frequencies[k] / converged - 1) - 1)).toBeLessThan(0.15);
  }
  expect(warnings.join().includes("too stiff")).toBe(name === "paper");
}
