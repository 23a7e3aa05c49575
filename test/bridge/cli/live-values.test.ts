import { expect, test } from "vitest";
import { formatLoad } from "../../../bridge/cli/terminal/live-values.ts";

test("forces and torques keep their digits on a small arm and a large one", () => {
  expect([0.09314, -1.6432, 777.04, 12345.6, 0].map(formatLoad)).toEqual([
    "0.0931",
    "-1.643",
    "777.0",
    "12346",
    "0.0000",
  ]);
});
