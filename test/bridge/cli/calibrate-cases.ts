import { expect } from "vitest";
import { softarm } from "../../support/cli-in-process.ts";

export async function succeed(args: string[], cwd?: string) {
  const result = await softarm(args, { cwd });
  expect(result, result.stderr).toMatchObject({ code: 0 });
  return result;
}
