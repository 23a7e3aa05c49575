import { expect, test } from "vitest";
import { softarm } from "../../support/cli.ts";
import { scratchFile } from "../../support/scratch-file.ts";
import { smallArmFile } from "../../support/small-arm.ts";

test("a testing machine's file gives a model its law, in place of the guess that it had", async () => {
  const rows = [0, 10, 20, 40, 60, 80].map((strain) => {
    const stretch = 1 + strain / 100;
    return `${strain};${0.1 * (stretch - stretch ** -2)}`;
  });
  const log = scratchFile("pull.csv", ["Tensile strain (%);Tensile stress (MPa)", ...rows, ""].join("\n"));
  const model = smallArmFile({ material: { density: 1070, c10: 9e4, c20: 100 } });
  const { stdout, stderr } = await softarm(["pull-test", log, "--model", model]);
  expect(stderr).toMatch(/youngsModulus +300 kPa\nc10 +50 kPa.*first guess/s);
  expect(JSON.parse(stdout).material).toEqual({
    law: "neo-hookean",
    density: 1070,
    youngsModulus: 3e5,
    poissonRatio: 0.49,
  });
  expect((await softarm(["modes", model])).stderr).toMatch(/from its constants. That is a first guess/);
});
