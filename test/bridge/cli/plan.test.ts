import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { plan } from "../../../twin/planning/planner.ts";
import { defaultArm } from "../../support/arms.ts";
import { softarm as spawnSoftarm } from "../../support/cli.ts";
import { softarm } from "../../support/cli-in-process.ts";
import { peak } from "../../support/compare.ts";
import { parseColumns, ROOT, readColumns, scratchFolder } from "../../support/files.ts";
import { smallArmFile } from "../../support/small-arm.ts";

const MOVE = ["--to", "45deg", "--duration", "0.3"];

async function residualOf(...move: string[]) {
  const { stdout } = await softarm(["simulate", "default", ...move, "--until", "0.8"]);
  const { tip_vx, tip_vy } = parseColumns(stdout);
  return peak(tip_vx.slice(150).map((vx, n) => Math.hypot(vx, tip_vy[150 + n])));
}

test("plan writes rows that simulate follows to a still arm, reports it and draws it", async () => {
  const cwd = scratchFolder();
  const { code, stdout, stderr } = await softarm(["plan", "default", ...MOVE, "-o", "plan.csv", "--plot"], { cwd });
  expect([code, stdout]).toEqual([0, ""]);
  expect(stderr).not.toMatch(/Warning|creep/);
  expect(Object.keys(readColumns(join(cwd, "plan.csv")))).toEqual(["t", "angle", "velocity", "acceleration", "torque"]);
  const share = (await residualOf("--angles", join(cwd, "plan.csv"))) / (await residualOf(...MOVE));
  expect(share).toBeLessThan(0.005);
  const { outcome, plain, detunedResidual } = plan(defaultArm(), { to: Math.PI / 4, duration: 0.3 });
  expect(Number(/([\d.]+) % of the quintic's/.exec(stderr)?.[1])).toBeCloseTo(
    (100 * outcome.residual) / plain.residual,
    2,
  );
  expect(Number(/2 % off: ([\d.]+) m\/s/.exec(stderr)?.[1]) / detunedResidual).toBeCloseTo(1, 1);
  expect(readFileSync(join(cwd, "plan.svg"), "utf8")).toMatch(/optimal.*quintic.*zv.*zvd.*ei/);
});

test("a stored plan of version 1 still leaves the arm still", async () => {
  expect(await residualOf("--angles", join(ROOT, "test/fixtures/formats/plan-v1.csv"))).toBeLessThan(0.005);
});

test("waypoints take lists", async () => {
  const { stdout } = await softarm(
    "plan default --from -10deg --to 30deg,-20deg --to 0deg --duration 0.3,0.4,0.3 --dwell 0.2".split(" "),
  );
  const { t, angle } = parseColumns(stdout);
  const degreesAt = (time: number) => Math.round((angle[t.indexOf(time)] * 180) / Math.PI);
  expect([0, 0.3, 0.5, 0.9, 1.1, 1.4].map(degreesAt)).toEqual([-10, 30, 30, -20, -20, 0]);
  expect(t.at(-1)).toBe(1.4);
});

test.for([
  [["--max-speed", "2"], /the speed limit of 2 rad\/s prevents it. The shortest time that works is 0\.\d+ s/],
  [["--duration", "1,2"], /--duration has 3 times for 1 angles/],
  [["--from", "10"], /needs its unit/],
] as const)("a refusal names its cause and leaves the user's file: %j", async ([flags, cause]) => {
  const path = join(scratchFolder(), "plan.csv");
  writeFileSync(path, "earlier");
  const { code, stderr } = await softarm(["plan", "default", ...MOVE, ...flags, "-o", path]);
  expect(code).toBe(1);
  expect(stderr).toMatch(cause);
  expect(readFileSync(path, "utf8")).toBe("earlier");
});

test("the surrogate is cached on disk, and a damaged or missing cache changes nothing", async () => {
  const [home, model] = [scratchFolder(), smallArmFile()];
  const simulate = (cache: string) =>
    spawnSoftarm(["simulate", model, ...MOVE, "--engine", "surrogate"], { env: { XDG_CACHE_HOME: cache } });
  const first = await simulate(home);
  expect(first.stderr).toMatch(/differs from the full model by 0\.\d+ % in tip velocity/);
  const files = readdirSync(join(home, "softarm-twin")).map((name) => join(home, "softarm-twin", name));
  const identities = () => files.map((path) => statSync(path).ino);
  const stored = identities();
  expect(stored).toHaveLength(3);
  expect(await simulate(home)).toEqual(first);
  expect(identities()).toEqual(stored);

  for (const path of files) writeFileSync(path, readFileSync(path).fill(7, 30, 40));
  expect(await simulate(home)).toEqual(first);
  expect(await simulate(files[0])).toEqual(first);
});

test("a small arm's plan warns of its strain if it is violent, and names its creep", async () => {
  const creep = { stiffnessRatio: 0.2, relaxationTime: 0.3 };
  const model = smallArmFile({ material: { density: 960, youngsModulus: 1.2e7, poissonRatio: 0.45, creep } });
  const flags = "--to 120deg --duration 0.16 --method quintic --max-strain 50%".split(" ");
  expect((await softarm(["plan", model, ...flags])).stderr).toMatch(
    /Warning: the strain reaches 19\.\d %.*"neo-hookean"/,
  );
  expect((await softarm(["plan", model, "--to", "90deg", "--duration", "0.8"])).stderr).toContain("slow creep");
});

test("a hanging arm's shaper is tuned to its swing, and the model's tolerance is announced", async () => {
  const path = join(scratchFolder(), "hanging.json");
  const material = { density: 1070, youngsModulus: 70e3, poissonRatio: 0.49, plane: "stress", dampingRatio: 0.05 };
  const arm = { geometry: { length: 0.3, height: 0.02 }, thickness: 0.02, gravity: [9.81, 0], material };
  writeFileSync(path, JSON.stringify({ ...arm, mesh: { size: 0.02 }, timeStep: 0.01, frequencyTolerance: 0.03 }));
  const run = (...flags: string[]) => softarm(["plan", path, "--to", "3deg", "--duration", "2.5", ...flags]);
  const [shaped, optimal] = [await run("--method", "zv"), await run()];
  expect(shaped.stderr).toMatch(/First mode, about the rest shape: 1\.1[56] Hz at 1\.5°/);
  expect(shaped.stderr).not.toContain("frequencyTolerance");
  expect(optimal.stderr).toContain("off by 3 %, the model's frequencyTolerance");
});
