// A learned residual as it is stored: plain data.
import * as z from "zod";
import { massProperties } from "../analysis/inertia.ts";
import { InputError } from "../errors.ts";
import { createEngine } from "../factory/engine.ts";
import type { Model } from "../model/model.ts";
import { FEATURE_COUNT } from "./features.ts";

export const RESIDUAL_FORMAT = "softarm residual";
export const RESIDUAL_VERSION = 1;

/** The network drives two pairs of oscillators. */
export const OSCILLATOR_COUNT = 4;
/** Where each pair starts: the one that adds up to the tip's deflection, and the one that adds up to the torque. */
export const DEFLECTION_PAIR = 0;
export const TORQUE_PAIR = 2;

/** Far above any trained value, and small enough that no sum of products overflows. */
const LARGEST = 1e12;
const MOST_NEURONS = 256;
/** Facts that differ by less than this share describe the same arm. */
const TOLERANCE = 1e-3;

const number = z.number().min(-LARGEST).max(LARGEST);
const size = z.number().min(0).max(LARGEST);
const perFeature = z.array(number).length(FEATURE_COUNT);
const perOscillator = z.array(number).length(OSCILLATOR_COUNT);

const residualSchema = z.strictObject({
  format: z.literal(RESIDUAL_FORMAT),
  version: z.literal(RESIDUAL_VERSION),
  /** `factsOf` the model that it was trained on */
  model: z.record(z.string(), z.number()),
  /** The most that it may add: m, m/s and N·m. */
  limits: z.strictObject({ displacement: size, velocity: size, torque: size }),
  /** The network's input is (feature − centre) × gain. */
  inputs: z.strictObject({ centres: perFeature, gains: perFeature }),
  /** Each adds tanh(bias + weights · input) × its `drives` to the oscillators' drives. */
  neurons: z.array(z.strictObject({ bias: number, weights: perFeature, drives: perOscillator })).max(MOST_NEURONS),
  /** Each is also driven by bias + weights · input, in m or N·m. The frequency is in rad/s. */
  oscillators: z
    .array(z.strictObject({ bias: number, weights: perFeature, frequency: size.gt(0), dampingRatio: size.gt(0) }))
    .length(OSCILLATOR_COUNT),
});

export type Residual = z.infer<typeof residualSchema>;

/** Checks what was read from a file, and that it belongs to `model`. */
export function checkResidual(content: unknown, model: Model): Residual {
  const { format, version } = Object(content);
  if (format !== RESIDUAL_FORMAT) throw new InputError("This is not a residual. `softarm learn` makes one.");
  if (version > RESIDUAL_VERSION) {
    throw new InputError(`version is ${version}, and this softarm-twin reads up to ${RESIDUAL_VERSION}. Upgrade it.`);
  }
  const { data, error } = residualSchema.safeParse(content);
  if (!data) {
    const [{ path, message }] = error.issues;
    throw new InputError(`The residual is damaged at ${z.core.toDotPath(path) || "its top"}. ${message}.`);
  }
  const show = (value: number): number => Number(value?.toPrecision(5));
  const changes = Object.entries(factsOf(model))
    .filter(([name, value]) => !(Math.abs(data.model[name] - value) <= TOLERANCE * Math.abs(value)))
    .map(([name, value]) => `${name} was ${show(data.model[name])} and is now ${show(value)}`);
  if (changes.length === 0) return data;
  throw new InputError(
    `The residual was trained on another model: ${changes.join("; ")}. Use that model, or run softarm learn again.`,
  );
}

/** What a residual is tied to, in SI units. The mesh counts only by its effects, so renumbering it does no harm. */
export function factsOf(model: Model): Record<string, number> {
  const { material, gravity, tip, pivot } = model;
  const { mass, inertia } = massProperties(model);
  return {
    youngsModulus: material.youngsModulus,
    retardationTime: material.retardationTime,
    "creep.stiffnessRatio": material.creep?.stiffnessRatio ?? 0,
    "creep.relaxationTime": material.creep?.relaxationTime ?? 0,
    payload: model.payload,
    timeStep: model.timeStep,
    "gravity.x": gravity[0],
    "gravity.y": gravity[1],
    "tip.x": tip[0] - pivot[0],
    "tip.y": tip[1] - pivot[1],
    mass,
    inertia,
    frequency: createEngine(model, "surrogate").firstMode.omega / (2 * Math.PI),
  };
}
