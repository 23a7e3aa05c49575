import { expect, test } from "vitest";
import { createModel } from "../../../twin/factory/model.ts";
import { calibratePoses } from "../../../twin/poses/calibrate.ts";
import { withPoseValues } from "../../../twin/poses/fitted-description.ts";
import { checkPoses, type Pose } from "../../../twin/poses/pose.ts";
import { PosePredictor } from "../../../twin/poses/prediction.ts";
import { type Loaded, STRIP, TENDON_STRIP, tendonAt } from "../../support/posed-arms.ts";
import { type Camera, expectFound, guessed, measure, turnedAboutZ } from "./cases.ts";

const PULLS = [0, 2, 5, 9].flatMap((pull) => [{ inputs: { up: pull } }, { inputs: { up: 1, down: pull } }]) as Loaded[];
const TILT = 0.05;
const tilted = createModel({ ...TENDON_STRIP, gravity: turnedAboutZ(-TILT, [9.81, 0]) as [number, number] });
const shifted: Camera = (place) => turnedAboutZ(TILT, place).map((x, i) => x + [0.3, -0.1][i]);

test("a plane tendon arm's modulus, density and tilted base are found, with a marker lost", () => {
  const poses = measure(tilted, PULLS, 2e-4, shifted);
  poses[2] = { ...poses[2], positions: { ...poses[2].positions, mid: [NaN, NaN] } };
  const description = guessed(TENDON_STRIP, 3e5, 1500);
  const fit = calibratePoses(createModel(description), poses);
  expectFound(fit, {
    youngsModulus: [5e5, 2e4],
    density: [1100, 100],
    positionX: [0.3, 2e-4],
    positionY: [-0.1, 3e-4],
    rotationZ: [TILT, 3e-3],
  });
  expect(fit.notes).toEqual([]);
  expect(fit.sightings).toHaveLength(23);
  expect(fit.error / (2e-4 * Math.SQRT2)).toBeCloseTo(1, 0);
  expect(fit.leftOutError).toBeGreaterThan(fit.error);

  // The written model needs nothing more, and a second calibration does not turn its gravity again.
  const written = createModel(withPoseValues(description, fit));
  expect(written.gravity[1]).toBeCloseTo(tilted.gravity[1], 1);
  const kept = calibratePoses(written, poses, { keep: ["modulus", "density", "position", "rotation"] });
  expect(kept.error / fit.error).toBeCloseTo(1, 2);
  expect(calibratePoses(written, poses, { refit: false }).model.gravity[1]).toBeCloseTo(written.gravity[1], 2);
});

test("a pose's error when left out is that of a fit that never saw it, and a wrong pose is named", () => {
  const poses = measure(tilted, PULLS, 1e-4, shifted);
  poses[4] = { ...poses[4], inputs: { up: 4.5 } };
  const model = createModel(TENDON_STRIP);
  const fit = calibratePoses(model, poses);
  const without = calibratePoses(model, poses.toSpliced(4, 1), { refit: false }).model;
  const alone = calibratePoses(without, [poses[4]], { keep: ["modulus", "density", "position", "rotation"] });
  expect(fit.poses[4].leftOutError / alone.error).toBeCloseTo(1, 2);
  expect(fit.poses[4].leftOutError).toBeGreaterThan(1.1 * fit.poses[4].error);
  expect(fit.notes.join()).toMatch(/usual one in pose 5\b/);
  expect(calibratePoses(model, poses, { refit: false }).poses[4].leftOutError / alone.error).toBeCloseTo(1, 1);
});

const ANGLES = [-1.5, -1, -0.5, 0, 0.6].map((angle) => ({ angle }));

test("gravity alone gives the modulus over the density, and a known payload parts them", () => {
  const start = createModel(guessed(STRIP, 2e6, 2200));
  const bare = measure(createModel(STRIP), ANGLES, 1e-4);
  const ratio = calibratePoses(start, bare, { refit: false });
  expect(ratio.values.density).toEqual({ value: 2200, deviation: undefined });
  expectFound(ratio, { youngsModulus: [1e6, 1e4] });
  expect(ratio.notes.join()).toMatch(/only the ratio of the modulus to the density/);

  const loaded = measure(createModel({ ...STRIP, payload: 0.02 }), ANGLES, 1e-4, undefined, 2);
  const both = calibratePoses(start, [...bare, ...loaded.map((pose) => ({ ...pose, payload: 0.02 }))], {
    refit: false,
  });
  expectFound(both, { youngsModulus: [5e5, 1e4], density: [1100, 30] });
});

test("a density that the poses give only roughly is not determined, and stays the model's", () => {
  const model = createModel(guessed(TENDON_STRIP, 4e5, 1000));
  const densityWith = (noise: number) => calibratePoses(model, measure(tilted, PULLS, noise), { refit: false });
  expectFound(densityWith(2e-4), { density: [1100, 100] });
  const rough = densityWith(1e-3);
  expect(rough.values.density).toEqual({ value: 1000, deviation: undefined });
  expect(rough.notes.join()).toMatch(/density.* left as it was/);
  expectFound(rough, { youngsModulus: [5e5, 5e4] });
});

test("displacements count from the unloaded arm, or from a pose in which they are all 0", () => {
  const truth = createModel({ ...TENDON_STRIP, gravity: 9.81 });
  const poses = measure(truth, PULLS, 0);
  const start = createModel({ ...guessed(TENDON_STRIP, 8e5, 900), gravity: 9.81 });
  for (const origin of [truth.tip, poses[0].positions?.tip ?? []]) {
    const moved = poses.map(({ inputs, positions }) => ({
      inputs,
      displacements: { tip: positions?.tip.map((x, i) => x - origin[i]) ?? [] },
    }));
    const { values } = calibratePoses(start, moved, { refit: false });
    expect(Object.keys(values)).toEqual(["youngsModulus", "density", "rotationZ"]);
    expect((values.youngsModulus?.value ?? 0) / 5e5).toBeCloseTo(1, 3);
    expect((values.density?.value ?? 0) / 1100).toBeCloseTo(1, 3);
  }
});

test("a start that is far too soft, and a camera that is not level, still give the modulus", () => {
  const poses = measure(createModel(TENDON_STRIP), PULLS, 1e-4, (place) => turnedAboutZ(2.3, place));
  const fit = calibratePoses(createModel(guessed(TENDON_STRIP, 4e4)), poses, { refit: false });
  expectFound(fit, { youngsModulus: [5e5, 1e4], rotationZ: [2.3, 2e-3] });
  expect(fit.model.gravity).toEqual([9.81, 0]);
  expect(fit.notes.join()).toMatch(/No axis of the camera is near the vertical.*1[23] times the model's/);
});

test("the sensitivities are the derivatives of the markers, with a wound tendon and a payload", () => {
  const tendons = [tendonAt("up", 0.006, { input: "length", stiffness: 2000 })];
  const model = createModel({ ...STRIP, tendons });
  const pose = { angle: -0.7, payload: 0.01, inputs: { up: 0.008 }, positions: { tip: [0, 0], mid: [0, 0] } };
  const predictor = new PosePredictor(model, checkPoses(model, [pose]));
  const [unknowns, gravity] = [Float64Array.of(0.1, -0.2, 0.3, 0.1, 0, 0, 0, 0.2), Float64Array.of(0, -9.81, 0)];
  const trial = predictor.predict(unknowns, gravity, predictor.predict(unknowns, gravity));
  expect(trial.rests[0].equilibrium.forces[0]).toBeGreaterThan(1);
  for (const k of [0, 1, 2, 3, 7]) {
    const [ahead, behind] = [1e-3, -1e-3].map(
      (step) => predictor.predict(unknowns.with(k, unknowns[k] + step), gravity).sightings[0].value,
    );
    const slope = trial.sightings[0].slopes[k];
    expect(Math.hypot(...slope)).toBeGreaterThan(1e-3);
    for (const i of [0, 1]) expect(slope[i]).toBeCloseTo((ahead[i] - behind[i]) / 2e-3, 4);
  }
});

test("bad poses are refused with their cause", () => {
  const model = createModel(TENDON_STRIP);
  const refusal = (pose: Pose) => expect(() => calibratePoses(model, [pose]));
  refusal({ positions: { elbow: [0, 0] } }).toThrow(/Pose 1: .*no marker "elbow"/);
  refusal({ inputs: { up: -1 }, positions: { tip: [0.2, 0] } }).toThrow(/only pulls/);
  refusal({ positions: { tip: [NaN, NaN] } }).toThrow(/No pose has a marker/);
  refusal({ inputs: { up: 3 }, positions: { tip: [0.19, 0.03] } }).toThrow(/too few/);
});
