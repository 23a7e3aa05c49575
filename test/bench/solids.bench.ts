// Solids beside MuJoCo, their surrogates beside real time, and the set-up of large meshes. Times are CPU time.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { loadModel } from "../../bridge/files/model.ts";
import { gridOf } from "../../twin/element/body.ts";
import { createEngine } from "../../twin/factory/engine.ts";
import { createModel } from "../../twin/factory/model.ts";
import { reductionOf } from "../../twin/reduction/cache.ts";
import { ROOT, referenceFile, solidFile } from "../support/files.ts";
import { BEAM, cellModel, ELEMENTS, FLOPPY, runMove } from "../support/solid-cases.ts";
import { garbage } from "./garbage.ts";
import { cpuSeconds, report } from "./measure.ts";

/** CalculiX's, for the beam: mm and Hz */
const [SAG, FREQUENCY] = [6.893, 7.294];
const RELEASE = 0.8;

/** The beam is let go from straight. It is timed once the kernels are compiled, as MuJoCo's are from the start. */
function release(mostSubsteps: number, kind = "fe") {
  const engine = createEngine(createModel(BEAM), kind);
  const sag = engine.state.tip_uy;
  engine.limitSubsteps(1, mostSubsteps);
  const falls: number[] = [];
  const run = () => {
    falls.length = 0;
    engine.reset(0, { start: "unloaded" });
    while (engine.state.t < RELEASE) {
      const { t, tip_uy: before } = engine.state;
      engine.step(0);
      if (before > sag && engine.state.tip_uy <= sag)
        falls.push(t + (engine.model.timeStep * (before - sag)) / (before - engine.state.tip_uy));
    }
  };
  warmUp(run);
  return {
    cost: cpuSeconds(run) / RELEASE,
    sag: -1000 * sag,
    frequency: (falls.length - 1) / (falls.at(-1) - falls[0]),
  };
}

function warmUp(work: () => void) {
  for (let seconds = 0; seconds < 2; ) seconds += cpuSeconds(work);
}

function mujoco(setting: string) {
  const command = ["--no-liftoff", referenceFile("mujoco-beam.mjs"), ...setting.split(" ")];
  const { stdout } = spawnSync(process.execPath, command, { encoding: "utf8" });
  const [cost, sag, frequency] = /([\d.]+) CPU s per s, sag ([\d.]+) mm, ([\d.]+) Hz/.exec(stdout).slice(1).map(Number);
  return { cost, sag, frequency };
}

function reportRelease(name: string, { cost, sag, frequency }, goal = {}) {
  report(name, cost, "s a second");
  report("  its sag is off by", 100 * Math.abs(sag / SAG - 1), "%", goal);
  report("  its frequency is off by", 100 * Math.abs(frequency / FREQUENCY - 1), "%", goal);
}

/** With ν = 0.3 two errors of the coarse flex cancel. In longer steps than these, its frequency is over 1 % off. */
const PEERS = { fe: "quadratic 6x2x2 discrete 0.49 0.002", surrogate: "quadratic 3x1x1 discrete 0.3 0.004" };

function besideMujoco() {
  for (const [kind, setting] of Object.entries(PEERS)) {
    const peer = mujoco(setting);
    reportRelease(`MuJoCo, ${setting}`, peer);
    for (const [name, mostSubsteps] of Object.entries({ "in steps of 2 ms": 1, "with error control": 64 })) {
      const run = release(mostSubsteps, kind);
      reportRelease(`The beam's ${kind}, ${name}`, run, { atMost: 1 });
      report("  times cheaper than MuJoCo", peer.cost / run.cost, "", { atLeast: 10 });
    }
    const engine = createEngine(createModel(BEAM), kind);
    const move = { to: Math.PI / 4, duration: 0.5, until: 2 };
    warmUp(() => runMove(engine, move));
    const cost = cpuSeconds(() => runMove(engine, move)) / move.until;
    report(`The beam's ${kind}, with error control, 45° in 0.5 s`, cost, "s a second");
    report("  times cheaper than MuJoCo", peer.cost / cost, "", { atLeast: 10 });
  }
}

function surrogate(name: string, model, move, atMost: number) {
  report(
    `${name}: building the surrogate`,
    cpuSeconds(() => reductionOf(model)),
    "s",
    { atMost: 180 },
  );
  const engine = createEngine(model, "surrogate");
  runMove(engine, move);
  report("  its share of real time, with error control", cpuSeconds(() => runMove(engine, move)) / move.until, "", {
    atMost,
  });
}

function surrogates() {
  const brisk = { to: Math.PI / 4, duration: 0.5, until: 2 };
  surrogate("Beam", createModel(BEAM), brisk, 0.25);
  surrogate("Floppy bar", createModel(FLOPPY), { ...brisk, duration: 1 }, 0.25);
  surrogate("Trunk", loadModel(solidFile("trunk.json")), brisk, 0.25);
  const tendonArm = loadModel(join(ROOT, "test/fixtures/poses/tendon-arm.json"));
  // The real one is damped: it comes to rest in each pose.
  const damped = { ...tendonArm, timeStep: 0.01, material: { ...tendonArm.material, retardationTime: 0.01 } };
  surrogate("Tendon arm at 100 Hz", damped, { ...brisk, duration: 1, until: 3, inputs: [3, 6] }, 0.5);
}

function allocation() {
  const keys = {
    markers: { flag: [0.1, 0, 0.02] },
    tendons: [
      {
        name: "pull",
        path: [
          [0, 0.01],
          [0.1, 0.01],
        ],
        input: "length",
        stiffness: 1000,
      },
    ],
  };
  for (const kind of ["fe", "surrogate", "rigid"]) {
    const engine = createEngine(createModel({ ...BEAM, ...keys, mesh: { order: 2, size: 0.1 } }), kind);
    engine.limitSubsteps(1, 1);
    report(`Garbage from a solid's step: ${kind}`, garbage(engine, 4000), "bytes", { atMost: 1 });
  }
}

function setUp() {
  const [small, large] = [0.0076, 0.0034].map((size) => {
    let engine: ReturnType<typeof createEngine>;
    const seconds = cpuSeconds(() => {
      engine = createEngine(
        cellModel(ELEMENTS[0], { ...BEAM, geometry: { ...BEAM.geometry, length: size < 0.005 ? 0.078 : 0.083 } }, size),
      );
      engine.reset(0, { start: "unloaded" });
    });
    const { freeCount, pattern } = gridOf(engine.model);
    const factorising = cpuSeconds(() => engine.kernels.factorise());
    return {
      unknowns: 3 * freeCount,
      seconds,
      megabytes: engine.data.velocity.buffer.byteLength / 1e6,
      flops: pattern.flops,
      factorising,
    };
  });
  for (const { unknowns, seconds, megabytes, flops, factorising } of [small, large]) {
    report(`Setting up ${unknowns} unknowns, on quadratic tetrahedra`, seconds, "s");
    report("  the engine's memory", megabytes, "MB");
    report("  a factorisation", factorising, "s");
    report("  its rate", flops / factorising / 1e9, "GFlop/s");
  }
  // Nested dissection in three dimensions takes N² operations and N^(4/3) of memory.
  const power = (key: string) => Math.log(large[key] / small[key]) / Math.log(large.unknowns / small.unknowns);
  report("The power of the unknowns with which set-up time grows", power("seconds"), "", { atMost: 2 });
  report("  and memory", power("megabytes"), "", { atMost: 1.33 });
  report("  and a factorisation's operations", power("flops"));
}

const PARTS = { besideMujoco, surrogates, allocation, setUp };
for (const name of process.env.PARTS?.split(",") ?? Object.keys(PARTS)) PARTS[name]();
