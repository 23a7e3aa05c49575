// Arms that people own, with a move for each: a seeded sample.
import { createEngine } from "../../twin/factory/engine.ts";
import { createModel } from "../../twin/factory/model.ts";
import type { Model } from "../../twin/model/model.ts";
import { quintic } from "../../twin/planning/quintic.ts";
import { TimeErrorWatch } from "../../twin/simulation/time-error.ts";
import { DEGREE } from "../support/arms.ts";
import { tipVelocityError } from "../support/compare.ts";
import { seededRandom } from "../support/encoder.ts";

type Range = readonly [number, number];

/** Pa, kg/m³, m, length over height, and the first mode's damping ratio. */
export const FAMILIES = {
  silicone: {
    modulus: [5e4, 1.5e6],
    density: 1070,
    nu: 0.49,
    length: [0.08, 0.3],
    slender: [4, 12],
    damping: [0.02, 0.1],
  },
  TPU: { modulus: [1e7, 8e7], density: 1200, nu: 0.45, length: [0.12, 0.4], slender: [10, 40], damping: [0.02, 0.08] },
  acrylic: {
    modulus: [2.8e9, 3.3e9],
    density: 1190,
    nu: 0.37,
    length: [0.2, 0.6],
    slender: [60, 200],
    damping: [0.01, 0.05],
  },
  steel: {
    modulus: [1.9e11, 2.1e11],
    density: 7850,
    nu: 0.3,
    length: [0.2, 0.6],
    slender: [150, 500],
    damping: [0.002, 0.01],
  },
} as const;

const POSTURES = ["level", "hanging", "weightless"] as const;
/** s that are watched after the move */
const AFTER = 1;

export interface Trial {
  readonly family: keyof typeof FAMILIES;
  readonly model: Model;
  readonly move: (t: number) => number;
  readonly until: number;
}

/** Two in five are of silicone. One in five is undamped, and half carry a payload of up to their own mass. */
export function realisticTrials(count: number, seed: number): Trial[] {
  const share = seededRandom(seed);
  return Array.from({ length: count }, (_, k) => {
    const within = ([low, high]: Range) => low * (high / low) ** share();
    const family = (["silicone", "TPU", "acrylic", "silicone", "steel"] as const)[k % 5];
    const { modulus, density, nu, length: lengths, slender, damping } = FAMILIES[family];
    const posture = POSTURES[k % 3];
    const length = within(lengths);
    const height = length / within(slender);
    const thickness = family === "silicone" ? height : 0.025;
    const laws = [{ law: "neo-hookean" }, { law: "yeoh", yeoh: [0.05, 0.002] }, { law: "mooney-rivlin" }] as const;
    const model = createModel({
      geometry: { length, height },
      thickness,
      material: {
        ...(family === "silicone" && laws[Math.floor(3 * share())]),
        density,
        youngsModulus: within(modulus),
        poissonRatio: nu,
        plane: "stress",
        dampingRatio: share() < 0.2 ? 0 : within(damping),
      },
      gravity: posture === "weightless" ? 0 : 9.81,
      payload: share() < 0.5 ? 0 : within([0.1, 1]) * density * length * height * thickness,
    });
    const from = posture === "hanging" ? -90 * DEGREE : 0;
    const duration = within([0.25, 1.2]);
    const turn = (share() < 0.5 ? -1 : 1) * within([15, 90]) * DEGREE;
    return { family, model, move: quintic(from, from + turn, duration), until: duration + AFTER };
  });
}

/** A run at default settings, against one with true angles and steps a quarter as long as its mean substep. */
export function judge({ model, move, until }: Trial) {
  const steps = Math.round(until / model.timeStep);
  const run = (parts: number, pinned: boolean) => {
    const engine = createEngine({ ...model, timeStep: model.timeStep / parts });
    if (pinned) engine.limitSubsteps(1, 1);
    engine.reset(move(0));
    const states = { tip_vx: [] as number[], tip_vy: [] as number[] };
    const watch = new TimeErrorWatch(model);
    let [substeps, estimate] = [0, 0];
    for (let n = 1; n <= steps * parts; n++) {
      engine.step(move((n * model.timeStep) / parts));
      if (n % parts !== 0) continue;
      states.tip_vx.push(engine.state.tip_vx);
      states.tip_vy.push(engine.state.tip_vy);
      watch.observe(engine);
      substeps += engine.substeps / steps;
      estimate = Math.max(estimate, engine.timeError);
    }
    return { states, substeps, estimate, warned: [...watch.warnings()].length > 0 };
  };
  const { states, ...own } = run(1, false);
  return { error: tipVelocityError(states, run(Math.round(4 * own.substeps), true).states), ...own };
}
