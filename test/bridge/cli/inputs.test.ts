import { expect, test } from "vitest";
import { AIR_TUBE, TENDON_BEAM, TIP_RISE } from "../../support/actuated-arms.ts";
import { softarm } from "../../support/cli-in-process.ts";
import { scratchFile } from "../../support/scratch-file.ts";

const modelFile = (description: object) => scratchFile("arm.json", JSON.stringify(description));
const [BEAM, TUBE] = [TENDON_BEAM, AIR_TUBE].map(modelFile);
const table = (text: string) => scratchFile("table.csv", text);

async function rowsOf(args: string[]) {
  const { code, stdout, stderr } = await softarm(args);
  expect(code, stderr).toBe(0);
  const [header, ...lines] = stdout
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  const rows = lines.map((cells) => Object.fromEntries(header.map((name, k) => [name, Number(cells[k])])));
  return { header, rows, stderr, at: (t: number) => rows.find((row) => Math.abs(row.t - t) < 1e-9) ?? {} };
}

test("a table's inputs have their own units and rates, need no angle, and bend the beam as theory says", async () => {
  const path = table("t,upper [mN],lower\n0,4000,\n0.1,,1\n0.2,12000,\n0.3,,2\n");
  const { header, rows, at } = await rowsOf(["simulate", BEAM, "--angles", path, "--fixed-angle", "0deg"]);
  expect(header.slice(-4)).toEqual(["upper", "upper_length", "Lower", "Lower_length"]);
  expect(rows[0]).toMatchObject({ upper: 4, Lower: 1, tip_vy: 0 });
  expect([at(0.1).upper, at(0.2).Lower, rows.at(-1)?.t]).toEqual([8, expect.closeTo(1.5, 12), 0.8]);
  expect(rows[0].tip_uy / (3 * TIP_RISE)).toBeCloseTo(1, 1);
  expect(at(0.8).tip_uy / (10 * TIP_RISE)).toBeCloseTo(1, 1);
});

test("a log of one slow input replays as its table simulates, and noise below zero is only noted", async () => {
  const lines = Array.from({ length: 9 }, (_, k) => `${k / 10},${10 * Math.sin(k / 2) ** 2}\n`).join("");
  const [exact, measured] = await Promise.all([
    rowsOf(["simulate", BEAM, "--angles", table(`t,upper\n${lines}`), "--input", "Lower=1N"]),
    rowsOf(["replay", BEAM, table(`t,upper\n${lines.replace("0,0", "0,-0.01")}`), "--input", "Lower=1N"]),
  ]);
  expect(measured.stderr).toMatch(/"upper" falls to -0.01 N/);
  expect(measured.rows.length).toBeGreaterThan(155);
  for (const [k, { tip_uy }] of measured.rows.entries()) {
    expect(Math.abs(tip_uy - exact.rows[k].tip_uy)).toBeLessThan(0.1 * TIP_RISE);
  }
});

test("a log of a few corner points is interpolated in every column, and is not stale", async () => {
  const { at, stderr } = await rowsOf(["replay", BEAM, table("t,upper,lower\n0,0,0\n1.5,3,6\n")]);
  expect([at(0.75).upper, at(0.75).Lower]).toEqual([expect.closeTo(1.5, 9), expect.closeTo(3, 9)]);
  expect(stderr).not.toContain("stale");
});

test("a pressure in kPa that is taken for Pa is questioned, in a table and in the model", async () => {
  const slipped = modelFile({ ...AIR_TUBE, chambers: [{ name: "air", group: "bore", maxPressure: 10 }] });
  const [bare, stated] = await Promise.all([
    rowsOf(["simulate", slipped, "--angles", table("t,air\n0,8\n1,8\n"), "--until", "0"]),
    rowsOf(["simulate", TUBE, "--angles", table("t,air [kPa]\n0,8\n1,8\n"), "--until", "0"]),
  ]);
  expect(bare.stderr).toMatch(/maxPressure is 10, which is read as Pa.*"air" reaches 8 Pa.*--unit air=kPa/s);
  expect([stated.rows[0].air, stated.stderr]).toEqual([8000, expect.not.stringContaining("Warning")]);
});

const tendon = (changes: object) => modelFile({ ...TENDON_BEAM, tendons: [{ ...TENDON_BEAM.tendons[0], ...changes }] });

test.for([
  [
    "a negative tension",
    [BEAM, "--angles", table("t,upper\n0,0\n1,-2\n")],
    /Line 3: upper is -2 N. A tendon only pulls/,
  ],
  ["a misspelt column", [BEAM, "--angles", table("t,upper,lowre\n0,0,0\n1,1,1\n")], /no column "Lower". If "lowre"/],
  [
    "no column at all",
    [BEAM, "--angles", table("t,x\n0,0\n1,1\n")],
    /none of the columns angle, upper, Lower, but has "x"/,
  ],
  ["an unknown input", [BEAM, "--input", "air=1"], /no tendon or chamber called "air". It has upper, Lower/],
  ["a unit of another kind", [BEAM, "--input", "upper=2kPa"], /"upper" is "2kPa".* N, mN/],
  [
    "a path that leaves the body",
    [
      tendon({
        path: [
          [0, 0],
          [0.1, 0.03],
          [0.2, 0],
        ],
      }),
    ],
    /"upper".*(leaves|outside)/,
  ],
  ["a name that clashes", [tendon({ name: "tip_speed" })], /column tip_speed, which a state or a log has/],
  [
    "an open chamber",
    [modelFile({ ...AIR_TUBE, geometry: { ...AIR_TUBE.geometry, boreLength: undefined } })],
    /not closed/,
  ],
] as const)("%s is refused by name", async ([, args, message]) => {
  const { code, stdout, stderr } = await softarm(["simulate", ...args]);
  expect(stderr).toMatch(message);
  expect([code > 0, stdout]).toEqual([true, ""]);
});
