import { expect, test } from "vitest";
import { surrogateError } from "../../../twin/accuracy/surrogate.ts";
import type { FullState } from "../../../twin/engine/state.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import { createModel } from "../../../twin/factory/model.ts";
import { BUILT_IN_MODELS } from "../../../twin/model/built-in.ts";
import { Observer } from "../../../twin/observer/observer.ts";
import { quintic } from "../../../twin/planning/quintic.ts";
import { LookAhead } from "../../../twin/reduction/look-ahead.ts";
import { seededRandom } from "../../support/encoder.ts";
import { columnsOf, SKEWED_BAR, SPINDLE } from "../../support/solid-arms.ts";

const VELOCITY = ["tip_vx", "tip_vy", "tip_vz"] as const;
const MOVE = quintic(0, 0.8, 0.25);
const arm = (youngsModulus: number, retardationTime = 5e-4) =>
  createModel({ ...SKEWED_BAR, material: { ...SKEWED_BAR.material, youngsModulus, retardationTime } });

test("the observer brings a solid with too high a modulus to its real arm", () => {
  const real = columnsOf(createEngine(arm(0.85e6)), MOVE, 1.2);
  const errors = [false, true].map((isMeasured) => {
    const observer = new Observer(createEngine(arm(1e6), "surrogate"));
    observer.start(0, 0);
    const squares = [0, 0, 0];
    for (let row = 1; row < real.t.length; row++) {
      const t = real.t[row];
      if (isMeasured && row % 5 === 0) observer.measure({ t, tip_ux: real.tip_ux[row], tip_uy: real.tip_uy[row] });
      observer.step(t, MOVE(t));
      for (const [k, name] of VELOCITY.entries())
        squares[k] += ((observer.state as FullState)[name] - real[name][row]) ** 2;
    }
    return [Math.sqrt(squares[0] + squares[1]), Math.sqrt(squares[2])];
  });
  expect(errors[1][0]).toBeLessThan(0.2 * errors[0][0]);
  expect(errors[1][1]).toBeLessThan(errors[0][1]);
});

test.for(["fe", "surrogate"] as const)("the look-ahead foresees a solid's tip on %s, and leaves it alone", (kind) => {
  const plain = columnsOf(createEngine(arm(1e6), kind), MOVE, 0.6);
  const engine = createEngine(arm(1e6), kind);
  const ahead = new LookAhead(engine, 0.01);
  const [foreseen, late] = [VELOCITY.map(() => 0), VELOCITY.map(() => 0)];
  for (let row = 1; row + 5 < plain.t.length; row++) {
    engine.step(plain.angle[row]);
    ahead.update();
    expect(engine.state.tip_vy).toBe(plain.tip_vy[row]);
    for (const [k, name] of VELOCITY.entries()) {
      foreseen[k] += ((ahead.tip[name] ?? NaN) - plain[name][row + 5]) ** 2;
      late[k] += (plain[name][row] - plain[name][row + 5]) ** 2;
    }
  }
  for (const [k, square] of foreseen.entries()) expect(Math.sqrt(square / late[k])).toBeLessThan(0.15);
});

test("the surrogate of an arm along the pivot's axis is judged on a push", () => {
  const { tipVelocity, torque } = surrogateError(createModel(SPINDLE));
  for (const error of [tipVelocity, torque]) expect(error > 0 && error < 0.05).toBe(true);
});

type Loads = (t: number) => number[];
const during = (from: number, to: number, values: number[]) => (t: number) =>
  t > from && t <= to ? values : [0, 0, 0];
const NONE = during(0, 0, []);
const tendonArm = createModel(BUILT_IN_MODELS["tendon-arm"]);

test.for<[string, Loads, Loads]>([
  ["a winch that acts 40 ms late", during(1, 3, [15, 0, 0]), NONE],
  ["a blow", NONE, during(3, 3.06, [-1, 2.5, 1])],
  ["a pull that is let go", NONE, during(1, 3, [0, -0.5, 0.2])],
])("in long steps, the observer finds the tendon arm again within a second of %s", ([, tensions, force]) => {
  const [real, engine] = [0, 1].map(() => createEngine(tendonArm, "surrogate"));
  for (const each of [real, engine]) each.limitSubsteps(1, 4);
  const observer = new Observer(engine);
  const random = seededRandom(1);
  const names = ["tip_ux", "tip_uy", "tip_uz"];
  observer.start(0, 0);
  let worst = 0;
  for (let row = 1; row <= 275; row++) {
    const t = row / 50;
    real.inputs.set(tensions(t - 0.04));
    real.tipForce.set(force(t));
    real.step(0);
    engine.inputs.set(tensions(t));
    observer.measure({
      t,
      ...Object.fromEntries(names.map((name) => [name, real.state[name] + 3e-4 * (random() - 0.5)])),
    });
    observer.step(t, 0);
    if (t > 4.1) worst = Math.max(worst, Math.hypot(...names.map((name) => observer.state[name] - real.state[name])));
  }
  expect(worst).toBeLessThan(0.003);
});
