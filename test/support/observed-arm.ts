// A real arm, its sensors, and two twins of it: one that is corrected and one that is not.

import type { Engine, EngineKind } from "../../twin/engine/engine.ts";
import type { State } from "../../twin/engine/state.ts";
import { AngleEstimator } from "../../twin/estimator/estimator.ts";
import { createEngine } from "../../twin/factory/engine.ts";
import type { Model } from "../../twin/model/model.ts";
import type { CHANNELS, Measurement } from "../../twin/observer/measurement.ts";
import { Observer } from "../../twin/observer/observer.ts";
import { rms } from "./compare.ts";
import { noisyEncoder, seededRandom } from "./encoder.ts";
import type { Flaw } from "./flawed-arm.ts";
import { seededGaussian } from "./gaussian.ts";

type Channel = (typeof CHANNELS)[number];

export interface SensorSetting {
  /** The standard deviation of each quantity that it measures. */
  noise: Partial<Record<Channel, number>>;
  rate: number;
  delay: number;
  /** Changes a measurement, or loses it. */
  spoil?: (measurement: Measurement, random: () => number) => Measurement | undefined;
}

export interface Trial {
  plant: Model;
  model: Model;
  angleAt: (t: number) => number;
  until: number;
  sensors?: SensorSetting[];
  engine?: EngineKind;
  /** The encoder's; without it, the twins get the exact angle at once. */
  bits?: number;
  /** Acts on the real arm before each step. */
  disturb?: (plant: Engine) => void;
  flaw?: Flaw;
  wrap?: (engine: Engine) => Engine;
  seed?: number;
}

export const CAMERA: SensorSetting = { noise: { tip_ux: 2e-4, tip_uy: 2e-4 }, rate: 100, delay: 0.02 };

export const stiffer = (model: Model, factor: number): Model => ({
  ...model,
  material: { ...model.material, youngsModulus: factor * model.material.youngsModulus },
});

export const undamped = (model: Model): Model => ({ ...model, material: { ...model.material, retardationTime: 0 } });

export function runTrial(trial: Trial) {
  const { model, angleAt, sensors = [CAMERA], engine: kind = "surrogate", seed = 1, wrap = (same) => same } = trial;
  const plant = createEngine(trial.plant, kind);
  const [alone, engine] = [wrap(createEngine(model, kind)), wrap(createEngine(model, kind))];
  const observer = new Observer(engine);
  const truth: State[] = [];
  const rows: { real: State; alone: State; corrected: State; mismatch: number; pull: number }[] = [];
  const record = () =>
    rows.push({
      real: truth[rows.length],
      alone: { ...alone.state },
      corrected: { ...observer.state },
      mismatch: observer.mismatch / observer.mismatchLimit,
      pull: Math.hypot(...engine.correctionForce),
    });
  const sink = {
    start(t: number, angle: number) {
      alone.reset(angle);
      observer.start(t, angle);
      record();
    },
    step(t: number, angle: number) {
      alone.step(angle);
      observer.step(t, angle);
      record();
    },
  };
  const estimator = new AngleEstimator(model.timeStep, sink);
  const encoder = noisyEncoder(trial.bits ?? 0, seed);
  const feeds = sensors.map((sensor, i) => feed(sensor, truth, model.timeStep, seed + 100 * (i + 1)));

  plant.reset(angleAt(0));
  for (let n = 0; n * model.timeStep <= trial.until; n++) {
    const t = n * model.timeStep;
    trial.disturb?.(plant);
    if (n > 0) plant.step(trial.flaw?.(plant, angleAt(t)) ?? angleAt(t));
    truth.push({ ...plant.state });
    if (trial.bits) estimator.push(t, encoder(angleAt(t)));
    else sink[n === 0 ? "start" : "step"](t, angleAt(t));
    for (const arrivals of feeds) for (const measurement of arrivals(t)) observer.measure(measurement);
  }

  const between = (from: number, to = Infinity) => rows.filter(({ real }) => real.t >= from && real.t < to);
  /** RMS, of the vector of these quantities. */
  const error = (twin: "alone" | "corrected", names: Channel[], from = 0, to = Infinity) =>
    rms(between(from, to).map((row) => Math.hypot(...names.map((name) => row[twin][name] - row.real[name]))));
  /** How many times smaller the observer makes that error. */
  const gain = (names: Channel[], from = 0, to = Infinity) =>
    error("alone", names, from, to) / error("corrected", names, from, to);
  return { rows, between, error, gain, observer, engine };
}

export const POSITION: Channel[] = ["tip_ux", "tip_uy"];
export const VELOCITY: Channel[] = ["tip_vx", "tip_vy"];

/** What has arrived from a sensor by the time `now`. Its samples fall between the steps. */
function feed({ noise, rate, delay, spoil }: SensorSetting, truth: State[], timeStep: number, seed: number) {
  const random = seededRandom(seed);
  const gaussian = seededGaussian(seed + 1);
  let count = 0.37;
  return function* (now: number) {
    for (; count / rate + Math.max(delay, timeStep) <= now; count++) {
      const t = count / rate;
      const [n, share] = [Math.floor(t / timeStep), (t / timeStep) % 1];
      const values = (Object.entries(noise) as [Channel, number][]).map(([name, deviation]) => [
        name,
        (1 - share) * truth[n][name] + share * truth[n + 1][name] + deviation * gaussian(),
      ]);
      const clean = { t, ...Object.fromEntries(values) };
      const measurement = spoil ? spoil(clean, random) : clean;
      if (measurement) yield measurement;
    }
  };
}
