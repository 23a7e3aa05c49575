import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { holdsPoses, readPoses } from "../../../bridge/files/poses.ts";
import { createModel } from "../../../twin/factory/model.ts";
import { softarm } from "../../support/cli-in-process.ts";
import { scratchFolder } from "../../support/files.ts";
import { gapBetween, placesAtRest, TENDON_STRIP } from "../../support/posed-arms.ts";
import { scratchFile } from "../../support/scratch-file.ts";
import { succeed } from "./calibrate-cases.ts";

const truth = createModel(TENDON_STRIP);
const table = (text: string) => scratchFile("poses.csv", text);

test("calibrate knows a table of poses, and reach then finds the tension for a point that the camera saw", async () => {
  const seen = (up: number) => {
    const { tip, mid } = placesAtRest(truth, { inputs: { up } });
    return [...tip, ...mid].map((x) => (1000 * x + 50).toFixed(2));
  };
  const rows = [0, 2, 5, 9].map((up) => [up, 0, ...seen(up)].join());
  const folder = scratchFolder();
  const guess = { ...TENDON_STRIP, material: { ...TENDON_STRIP.material, youngsModulus: "0.8 MPa" } };
  scratchFile("arm.json", JSON.stringify(guess), folder);
  scratchFile("poses.csv", ["Pull,down,tip_x,tip_y,mid_x,mid_y", ...rows, ""].join("\n"), folder);
  const flags = ["--column", "up=Pull", "--unit", "markers=mm", "-o", "fitted.json", "--plot"];
  const { stderr } = await succeed(["calibrate", "arm.json", "poses.csv", ...flags], folder);
  expect(stderr).toMatch(/youngsModulus +(?:499|500)[.\d]* ± [.\d]+ kPa +800 kPa/);
  expect(stderr).toMatch(/basePose.position x +(?:49|50)\.\d+ ± /);
  expect(stderr).toMatch(/\nAll +0\.00\d+ mm +0\.\d+ mm/);
  expect(readFileSync(join(folder, "calibration.svg"), "utf8")).not.toContain("NaN");

  const to = seen(7).slice(0, 2);
  const request = ["reach", "fitted.json", "--camera", "--fixed-angle", "0deg", "--to"];
  const answer = JSON.parse((await succeed([...request, `${to[0]}mm,${to[1]}mm`, "--json"], folder)).stdout);
  const [wanted, got] = [{ up: 7 }, answer.inputs].map((inputs) => placesAtRest(truth, { inputs }).tip);
  expect(gapBetween(wanted, got)).toBeLessThan(3e-4);
  const far = await succeed([...request, "0.05,0.3"], folder);
  expect(far.stdout).toMatch(/^Out of reach\. The nearest point is .*\nangle +0°\nup +10 N\ndown +0 N\n$/);
  expect(await softarm([...request, "150,40"], { cwd: folder })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Is it in mm?"),
  });
});

test("a table holds poses only if it has markers or inputs, no time, and few rows", async () => {
  const holds = (text: string, options = {}) => holdsPoses(table(text), truth, options);
  expect(await holds("up,mid_ux,mid_uy\n1,0,0.01\n2,0,0.02\n")).toBe(true);
  expect(await holds("time,up,tip_uy\n0,1,0.01\n0.1,2,0.02\n")).toBe(false);
  expect(await holds("millis,tip_uy\n0,0.01\n10,0.02\n")).toBe(false);
  expect(await holds("angle,tip_uy\n0,0.01\n0,0.02\n", { unit: { t: "100Hz" } })).toBe(false);
  expect(await holds(`angle,tip_uy\n${"0,0.01\n".repeat(300)}`)).toBe(false);
  expect(await holds("angle,torque\n0,0.01\n0,0.02\n")).toBe(false);
});

test("poses are read with their units and lost markers, and slips are named", async () => {
  const read = (text: string) => readPoses(table(text), truth, {});
  const heading = "angle (deg);up [mN];down;payload (g);mid_x (mm);mid_y (mm)\n";
  const poses = await read(`${heading}90;1500;0;20;100,5;-3\n0;0;1;0;;\n0;0;2;0;0;0\n`);
  expect(poses[0]).toMatchObject({ angle: Math.PI / 2, inputs: { up: 1.5, down: 0 }, payload: 0.02 });
  expect(poses.map(({ positions }) => positions?.mid)).toEqual([[0.1005, -0.003], [NaN, NaN], undefined]);

  const notes = vi.spyOn(console, "error").mockImplementation(() => {});
  await expect(read("up,tip_x,tip_y\n1,200,3\n2,190,40\n")).rejects.toThrow(/--unit markers=mm/);
  expect(notes.mock.calls.join()).toContain("no column down");
  await expect(read("up,tip_x,tip_y\n1,0.2,0\n,0.2,0.1\n")).rejects.toThrow(/Line 3: up is missing/);
  await expect(read("up,tip_x,tip_y\n-1,0.2,0\n")).rejects.toThrow(/Line 2: .*only pulls/);
  await expect(read("up,elbow_x,elbow_y\n1,0.2,0\n")).rejects.toThrow(/no marker of the model's \(tip, mid, near\)/);
  notes.mockRestore();
});
