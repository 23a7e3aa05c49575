// The cost of a step: against FEniCS, stage by stage, between engines, and as the mesh grows.
import { spawnSync } from "node:child_process";
import { loadModel } from "../../bridge/files/model.ts";
import { discretise } from "../../twin/element/plane/discretisation.ts";
import { ENGINE_KINDS, type Engine } from "../../twin/engine/engine.ts";
import { FiniteElementEngine } from "../../twin/engine/finite-element.ts";
import { createEngine } from "../../twin/factory/engine.ts";
import { createModel } from "../../twin/factory/model.ts";
import { BUILT_IN_MODELS } from "../../twin/model/built-in.ts";
import { quintic } from "../../twin/planning/quintic.ts";
import { withMaterial } from "../support/arms.ts";
import { referenceFile } from "../support/files.ts";
import { garbage } from "./garbage.ts";
import { medianSeconds, quantile, report } from "./measure.ts";

const STAGES = {
  beginSystem: "clear the matrix, add the mass",
  assembleElements: "assemble the elements",
  factorise: "factorise",
  solveSystem: "solve, with the reaction",
  advanceStress: "advance the stress",
  advanceMotion: "advance the motion",
  measureMotion: "momentum and energy",
  rememberMidpoint: "keep the midpoint",
} as const;

/** The paper's run, as fenics_arm.py times it. */
const ANGLES = Array.from({ length: 500 }, (_, n) => quintic(0, Math.PI / 4, 0.5)((n + 1) * 0.002));

function stepSeconds(engine: Engine, rounds = 9) {
  const seconds = Array.from({ length: rounds + 1 }, () => {
    engine.reset(0);
    const start = performance.now();
    for (const angle of ANGLES) engine.step(angle);
    return (performance.now() - start) / 1000 / ANGLES.length;
  });
  return quantile(seconds.slice(1), 0.5);
}

function fenicsSeconds() {
  const runs = [0, 1, 2].map(() => {
    const { stdout } = spawnSync("/usr/bin/python3", [referenceFile("fenics_arm.py")], { encoding: "utf8" });
    return Number(/ms_per_step ([\d.]+)/.exec(stdout ?? "")?.[1]) / 1000;
  });
  return quantile(runs, 0.5);
}

function reportStages(name: string, engine: FiniteElementEngine) {
  const names = Object.keys(STAGES) as (keyof typeof STAGES)[];
  const seconds = names.map((): number[] => []);
  engine.reset(0);
  for (let round = 0; round < 2000; round++) {
    for (const [k, stage] of names.entries()) {
      const start = performance.now();
      engine.kernels[stage]();
      seconds[k].push((performance.now() - start) / 1000);
    }
  }
  const medians = seconds.map((each) => quantile(each, 0.5));
  for (const [k, stage] of names.entries()) report(`  ${name}: ${STAGES[stage]}`, 1e6 * medians[k], "µs");
  const { flops } = discretise(engine.model).pattern;
  report(`  ${name}: operations in a factorisation`, flops / 1e6, "million");
  report(`  ${name}: their rate`, flops / medians[names.indexOf("factorise")] / 1e9, "GFlop/s");
}

const megabytes = ({ data }: FiniteElementEngine) => data.blocks.buffer.byteLength / 1e6;

const paper = new FiniteElementEngine(loadModel(referenceFile("paper.json")));
const accurate = new FiniteElementEngine(loadModel("default"));
const paperStep = stepSeconds(paper);
report("A step on paper.msh", 1e6 * paperStep, "µs");
const fenics = fenicsSeconds();
if (Number.isNaN(fenics)) console.log("FEniCS is skipped: it needs Debian's python3-dolfin and python3-scipy.");
else {
  report("A step of fenics_arm.py", 1e3 * fenics, "ms");
  report("Times faster than FEniCS", fenics / paperStep, "", { atLeast: 20 });
  report("  the same, against what we aim for", fenics / paperStep, "", { atLeast: 50 });
}
reportStages("paper.msh", paper);
const accurateStep = stepSeconds(accurate);
report("A step on default", 1e6 * accurateStep, "µs");
report("  over one on paper.msh", accurateStep / paperStep, "", { atMost: 1 });
reportStages("default", accurate);
for (const plane of ["strain", "stress"] as const) {
  const [linear, rubber] = (["svk", "neo-hookean"] as const).map((law) =>
    stepSeconds(createEngine(withMaterial(accurate.model, { law, plane }))),
  );
  report(`  neo-Hookean over St. Venant-Kirchhoff, in plane ${plane}`, rubber / linear, "", { atMost: 3 });
}
const guarded = stepSeconds(createEngine({ ...accurate.model, stressGuard: 5e4 }));
report("  with error control, over one step of the paper's scheme", accurateStep / guarded, "", { atMost: 1.5 });

const surrogate = createEngine(paper.model, "surrogate");
stepSeconds(surrogate, 200);
const surrogateStep = stepSeconds(surrogate, 200);
report("A step of the surrogate", 1e6 * surrogateStep, "µs");
report("  times faster than one on paper.msh", paperStep / surrogateStep, "", { atLeast: 100 });
for (const kind of ENGINE_KINDS)
  report(`Garbage from a step: ${kind}`, garbage(createEngine(accurate.model, kind)), "bytes", { atMost: 1 });

const fine = new FiniteElementEngine(createModel({ ...BUILT_IN_MODELS.paper, mesh: { size: 0.00272, order: 1 } }));
report(
  "Unknowns of a finer mesh, over paper.msh's",
  discretise(fine.model).freeCount / discretise(paper.model).freeCount,
);
report("  its step, over paper.msh's", stepSeconds(fine, 1) / paperStep, "", { atMost: 35 });
report("  its memory, over paper.msh's", megabytes(fine) / megabytes(paper), "", { atMost: 20 });
report("An engine's memory on paper.msh", megabytes(paper), "MB");
report("An engine's memory on default", megabytes(accurate), "MB");
report(
  "Setting up an engine on paper.msh, from the file",
  1e3 * medianSeconds(() => createEngine(loadModel(referenceFile("paper.json"))), 3),
  "ms",
);
