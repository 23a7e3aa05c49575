import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadModel } from "../../../bridge/files/model.ts";
import { BUILT_IN_MODELS } from "../../../twin/model/built-in.ts";
import { factsOf } from "../../../twin/residual/facts.ts";
import { FEATURE_COUNT } from "../../../twin/residual/features.ts";
import { CLI } from "../../support/cli.ts";
import { softarm } from "../../support/cli-in-process.ts";
import { difference, peak, peakError, rmsError } from "../../support/compare.ts";
import { inputFile, parseColumns, referenceFile, scratchFolder } from "../../support/files.ts";
import { scratchFile } from "../../support/scratch-file.ts";
import { smallArmFile } from "../../support/small-arm.ts";
import { type Columns, PAPER_MOVE } from "../../validation/cases.ts";
import { expectSameAsFenics, MOVE, simulate } from "./simulate-cases.ts";

const SMALL = smallArmFile();

function softened(youngsModulus: number, mesh?: object) {
  const arm = BUILT_IN_MODELS.paper;
  const description = { ...arm, mesh, material: { ...arm.material, youngsModulus } };
  return scratchFile("arm.json", JSON.stringify(description));
}

describe("against independent answers", () => {
  test.for(["loaded"])("%s.json gives FEniCS's columns within 1e-10 of their peaks", expectSameAsFenics);

  test("the rigid arm's tip keeps to its circle, from any first angle", async () => {
    const run = await simulate("default", "--engine", "rigid", "--from", "-90deg", "--to", "0.5rad");
    expect([run.angle[0], run.angle.at(-1), run.t.at(-1)]).toEqual([-Math.PI / 2, 0.5, 1]);
    expect(
      peakError(
        run.tip_uy,
        run.angle.map((angle) => 0.6 * Math.sin(angle)),
      ),
    ).toBeLessThan(1e-12);
  });

  test("the surrogate follows the full model, and says how closely", async () => {
    const full = await simulate("default", ...MOVE);
    const { stdout, stderr } = await softarm(["simulate", "default", ...MOVE, "--engine", "surrogate"]);
    const error = rmsError(parseColumns(stdout).tip_vy, full.tip_vy);
    expect([error > 0, error < 0.01]).toEqual([true, true]);
    expect(stderr).toContain("The surrogate differs");
  });

  test("without --to the arm hangs still", async () => {
    const { t, tip_vy, tip_uy } = await simulate("default", "--until", "100ms");
    expect(t).toHaveLength(51);
    expect(peak(tip_vy)).toBeLessThan(1e-9);
    expect(tip_uy[50]).toBeCloseTo(-0.0058, 4);
  });
});

describe("at default settings", () => {
  test("an arm that cannot stand level hangs, longer by ρgL²/2E", async () => {
    const { tip_uy } = await simulate(inputFile("ecoflex.json"), "--from=-90deg", "--until", "0.01");
    // This law stiffens by 3 % at that strain.
    expect(Math.abs(-(tip_uy[5] + 0.2) / 0.003 - 1)).toBeLessThan(0.04);
  });
});

describe("--angles", () => {
  const rows = (interval: number, origin = 0) =>
    Array.from(
      { length: Math.round(0.5 / interval) + 1 },
      (_, k) => `${origin + k * interval},${PAPER_MOVE(k * interval)}\n`,
    );
  let plain: Promise<Columns> | undefined;
  const plainMove = () => (plain ??= simulate(SMALL, ...MOVE));
  const table = (lines: string[]) => scratchFile("angles.csv", `t,angle\n${lines.join("")}`);

  test("rows at the steps are followed exactly and the last is held, with epoch times too", async () => {
    const [move, ours] = await Promise.all([plainMove(), simulate(SMALL, "--angles", table(rows(0.002, 1.7e9)))]);
    expect(ours.torque).toEqual(move.torque);
    expect(ours.t).toEqual(move.t.map((t) => Number((1.7e9 + t).toFixed(3))));
  });

  test("between rows 12.5 ms apart, the curve is smooth enough for the torque", async () => {
    const [move, ours] = await Promise.all([
      plainMove(),
      simulate(SMALL, "--angles", table(rows(0.0125)), "--until", "1"),
    ]);
    expect(peak(difference(ours.angle, move.angle))).toBeLessThan(2e-5);
    expect(rmsError(ours.torque, move.torque)).toBeLessThan(0.02);
  });

  test("a jump in the acceleration, and so in a rigid arm's torque, is not taken for noise", async () => {
    const bangBang = (t: number) => (t < 0.1 ? 25 * t ** 2 : 0.5 - 25 * (0.2 - t) ** 2);
    const lines = Array.from({ length: 101 }, (_, k) => `${k / 500},${bangBang(k / 500)}\n`);
    const { torque } = await simulate(SMALL, "--engine", "rigid", "--angles", table(lines));
    expect(torque[45] - torque[55]).toBeGreaterThan(peak(torque));
  });

  test("a few corner points, piped in, are never overshot", () => {
    const args = [CLI, "simulate", SMALL, "--engine", "rigid", "--angles", "-", "--unit", "t=ms,angle=deg"];
    const input = "t;angle\n0;0\n100;0\n200;30\n900;31\n1000;31\n";
    const { angle } = parseColumns(execFileSync(process.execPath, args, { input, encoding: "utf8" }));
    expect(angle).toHaveLength(751);
    expect([angle[50], angle[100]]).toEqual([0, 30 * (Math.PI / 180)]);
    expect(angle).toEqual(angle.toSorted((a, b) => a - b));
  });

  test.for([
    [["0,0\n", "0.2,0.1\n", "0.1,0.2\n"], /Line 4: t is 0.1 s after 0.2 s/],
    [["0,6.28\n", "0.002,0\n"], /Line 3: the angle jumps.*softarm replay/],
  ] as const)("%j is refused, and the output is left alone", async ([lines, message]) => {
    const output = scratchFile("out.csv", "old");
    const { code, stderr } = await softarm(["simulate", SMALL, "--angles", table([...lines]), "-o", output]);
    expect([code, readFileSync(output, "utf8")]).toEqual([1, "old"]);
    expect(stderr).toMatch(message);
  });
});

test("--residual corrects the torque: here by a constant 0.5 N·m", async () => {
  const none = Array(FEATURE_COUNT).fill(0);
  const residual = {
    format: "softarm residual",
    version: 1,
    model: factsOf(loadModel(SMALL)),
    limits: { displacement: 1, velocity: 1, torque: 1e3 },
    inputs: { centres: none, gains: none },
    neurons: [],
    oscillators: [0, 0, 0.5, 0].map((bias) => ({ bias, weights: none, frequency: 50, dampingRatio: 1 })),
  };
  const path = scratchFile("residual.json", JSON.stringify(residual));
  const [plain, corrected] = await Promise.all([simulate(SMALL), simulate(SMALL, "--residual", path)]);
  expect(corrected.torque[500] - plain.torque[500]).toBeCloseTo(0.5, 3);
});

test("a plan of a newer version is refused", async () => {
  const plan = scratchFile("plan.csv", "# softarm plan 2\nt,angle\n0,0\n");
  expect((await softarm(["simulate", SMALL, "--angles", plan])).stderr).toContain("a plan of version 2");
});

describe("pictures", () => {
  test("--plot draws the paper's three figures", async () => {
    const cwd = scratchFolder();
    await softarm(["simulate", "default", ...MOVE, "--plot"], { cwd });
    const svg = readFileSync(join(cwd, "simulation.svg"), "utf8");
    expect(svg).toMatch(/Deformed shape.*>0\.4 s<.*Tip speed.*Rigid arm.*>1\.5<.*Total energy.*>150</s);
  });

  test("--vtk writes frames that hold the state, in place of an older series", async () => {
    const folder = scratchFolder();
    for (const name of ["arm-000099.vtu", "notes.txt"]) scratchFile(name, "old", folder);
    const run = await simulate("default", "--to", "45deg", "--until", "0.2", "--vtk", folder, "--vtk-interval", "0.1");
    expect(readdirSync(folder)).toEqual(["arm-000000.vtu", "arm-000001.vtu", "arm-000002.vtu", "arm.pvd", "notes.txt"]);
    expect(readFileSync(join(folder, "arm.pvd"), "utf8")).toContain('timestep="0.2" file="arm-000002.vtu"');

    const array = (frame: number, name: string) => {
      const xml = readFileSync(join(folder, `arm-00000${frame}.vtu`), "utf8");
      const [, lines] = new RegExp(`Name="${name}".*\n([^<]*)\n<`).exec(xml) ?? [];
      return lines.split("\n").map((line) => line.split(" ").map(Number));
    };
    const nodeAt = (x: number, y: number) =>
      array(0, "points").findIndex((p) => Math.hypot(p[0] - x, p[1] - y) < 0.005);
    expect(array(2, "displacement")[nodeAt(0.6, 0)][1]).toBeCloseTo(run.tip_uy[100], 12);
    expect(array(2, "velocity")[nodeAt(0.6, 0)][0]).toBeCloseTo(run.tip_vx[100], 12);
    // At rest, beam theory puts 3ρg(L − x)²/h on the upper face.
    const node = nodeAt(0.386, 0.075);
    const bending = (3 * 960 * 9.81 * (0.6 - array(0, "points")[node][0]) ** 2) / 0.15;
    expect(Math.abs(array(0, "stress")[node][0] / bending - 1)).toBeLessThan(0.15);
  });
});

describe("telling the user", () => {
  test("strain past the material's range brings a warning, and the result all the same", async () => {
    const { code, stdout, stderr } = await softarm(["simulate", softened(6e5), ...MOVE]);
    expect([code, parseColumns(stdout).t.length]).toEqual([0, 501]);
    expect(stderr).toMatch(
      /^softarm: Warning: the strain reaches [\d.]+ %.*St. Venant-Kirchhoff.*"neo-hookean"[^\n]*\n$/,
    );
  });

  test("steps that are too long bring a warning with the cure", async () => {
    const steel = JSON.parse(readFileSync(inputFile("steel.json"), "utf8"));
    const path = scratchFile("arm.json", JSON.stringify({ ...steel, timeStep: 0.01, stressGuard: 0 }));
    const { stderr } = await softarm(["simulate", path, "--to", "5deg", "--duration", "0.15"]);
    expect(stderr).toMatch(/time steps cause an error of up to about \d+ %.*Leave stressGuard out/);
  });

  test("an inverted element is reported with its time", async () => {
    expect((await softarm(["simulate", softened(2e5, { size: 0.05, order: 2 }), ...MOVE])).stderr).toMatch(
      /inverted at t = 0\.\d+ s/,
    );
  });

  test("the published scheme's growing oscillation is reported, and its result is written all the same", async () => {
    const published = scratchFile("arm.json", JSON.stringify({ ...BUILT_IN_MODELS.paper, stressGuard: 0 }));
    const { code, stdout, stderr } = await softarm(["simulate", published, ...MOVE, "--until", "0.3"]);
    expect([code, parseColumns(stdout).t.length]).toEqual([0, 151]);
    expect(stderr).toMatch(/^softarm: Warning: stressGuard is too low.* by t = 0\.1\d* s[^\n]*\n$/);
  });

  test("a stiff arm, whose modes alternate because the step cannot follow them, needs no guard", async () => {
    const arm = BUILT_IN_MODELS.default;
    const material = { ...arm.material, youngsModulus: 6e11, retardationTime: 0 };
    const stiff = scratchFile("arm.json", JSON.stringify({ ...arm, material, gravity: 0.01, stressGuard: 0 }));
    const { tip_vy } = await simulate(stiff, "--start", "unloaded", "--until", "0.1");
    expect(tip_vy[1] * tip_vy[2]).toBeLessThan(0);
  });

  test("an encoder's raw angles, which ruin the torque, bring a pointer to replay", async () => {
    const { code, stderr } = await softarm(["simulate", "default", "--angles", referenceFile("encoder-14bit.csv")]);
    expect([code, stderr]).toEqual([0, expect.stringMatching(/torque alternates.*softarm replay/)]);
  });

  test.for([
    [["--to", "45"], /needs its unit/],
    [["--duration", "2"], /give --to as well/],
    [["--until", "-1"], /0 or more/],
    [["--to", "1deg", "--angles", "a.csv"], /cannot be used with/],
    [["--plot", "a.png"], /Plots are SVG/],
  ] as const)("%j is refused", async ([args, message]) => {
    const { code, stdout, stderr } = await softarm(["simulate", "default", ...args]);
    expect({ code, stdout, stderr }).toEqual({ code: 1, stdout: "", stderr: expect.stringMatching(message) });
  });

  test("the model file cannot be the output", async () => {
    const model = softened(6e6);
    expect((await softarm(["simulate", model, "-o", model])).stderr).toContain("it is also an input");
  });
});
