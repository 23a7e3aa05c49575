// What the optimiser minimises. The quintic's jerk costs 1, and each other term is weighed against that.
import { combine, scaled } from "../numerics/vectors.ts";
import type { Family } from "./family.ts";
import type { Obstacle, RateLimit } from "./limits.ts";
import type { Response } from "./motion.ts";
import { type Affine, type Band, valuesOf } from "./penalties.ts";
import type { Stillness } from "./stillness.ts";

/** Control points, and what each of the leg's arms does with them. */
export interface Candidate {
  readonly points: Float64Array;
  readonly responses: readonly Response[];
}

export interface Term extends Band {
  /** The limit that it stands for, if any. */
  readonly obstacle?: Obstacle;
  /** Given where the samples are affine in the points; the others come from finite differences. */
  readonly slopes?: Affine["slopes"];
  samples(candidate: Candidate): Float64Array;
}

/** The residual vibration, over the quintic's, that costs 1: on the model's arm, and on a detuned one. */
export const AIM = 3e-4;
const DETUNED_AIM = 5e-3;

const JERK_INTERVALS = 68;
/** A jump in jerk J rings the modes that the surrogate lacks with a tip speed of about this × J × reach / ω₁². */
const HIGH_MODE_GAIN = 3e-4;

/** Each limit is approached to within this share, which covers the penalty's give and the surrogate's error. */
const MARGINS: Readonly<Record<RateLimit, number>> = {
  maxSpeed: 0.001,
  maxAcceleration: 0.001,
  maxTorque: 0.005,
  maxStrain: 0.01,
};
/** Passing a limit by this share costs 1 at each sample. */
const GIVE = 1e-4;

export function costTerms(family: Family, stillness: Stillness): Term[] {
  return [
    jerkTerm(family),
    endJerkTerm(family, stillness),
    chatterTerm(family, stillness),
    ...stillnessTerms(family, stillness),
    ...angleTerms(family),
    ...limitTerms(family),
  ];
}

function affineTerm(affine: Affine): Pick<Term, "slopes" | "samples"> {
  return { slopes: affine.slopes, samples: ({ points }) => valuesOf(affine, points) };
}

/** The jerk beyond the quintic's. As that is the least, with ∫ s‴² dz = 720, the two parts' squares add. */
function jerkTerm({ spline }: Family): Term {
  const { slopes } = spline.sample(3, JERK_INTERVALS);
  const values = scaled(combine(slopes, spline.quintic), -1);
  return { low: 0, high: 0, unit: Math.sqrt(720 * JERK_INTERVALS), ...affineTerm({ slopes, values }) };
}

function endJerkTerm(family: Family, { standard }: Stillness): Term {
  const { reach, vibration } = family.leg;
  const gain = (HIGH_MODE_GAIN * reach) / vibration.frequency ** 2;
  return { low: 0, high: 0, unit: (AIM * standard) / gain, ...affineTerm(family.derivative(3, 1)) };
}

/**
 * The clamp's speed, vⁿ⁺¹ = 2v½ − vⁿ, alternates for ever with whatever a move leaves of it. Modes that are too quick
 * for the time step follow that, and in a stiff arm they all are.
 */
function chatterTerm({ leg, angle }: Family, { standard }: Stillness): Term {
  const { timeStep } = leg.setting.model;
  const lastSpeed = (rows: Float64Array): Float64Array =>
    Float64Array.of(rows.reduce((v, each, n) => (n === 0 ? 0 : (2 * (each - rows[n - 1])) / timeStep - v), 0));
  const affine = { values: lastSpeed(angle.values), slopes: angle.slopes.map(lastSpeed) };
  return { low: 0, high: 0, unit: (AIM * standard) / leg.reach, ...affineTerm(affine) };
}

function stillnessTerms({ leg }: Family, stillness: Stillness): Term[] {
  return leg.arms.map((_, arm) => ({
    low: 0,
    high: 0,
    unit: (arm === 0 ? AIM : DETUNED_AIM) * stillness.standard * Math.sqrt(leg.period),
    samples: ({ responses }) => stillness.vibration(responses[arm]),
  }));
}

function angleTerms({ leg, spline: { quintic }, lowestPoint, highestPoint }: Family): Term[] {
  const slopes = Array.from(quintic, (_, k) => quintic.map((_, j) => Number(j === k)));
  const shared = { unit: GIVE / 100, ...affineTerm({ slopes, values: new Float64Array(quintic.length) }) };
  const rises = leg.to > leg.from;
  return [
    { ...shared, obstacle: rises ? "minAngle" : "maxAngle", low: lowestPoint, high: Infinity },
    { ...shared, obstacle: rises ? "maxAngle" : "minAngle", low: -Infinity, high: highestPoint },
  ];
}

function limitTerms({ leg, velocity, acceleration }: Family): Term[] {
  const term = (limit: RateLimit, source: Pick<Term, "slopes" | "samples">): Term[] => {
    const most = leg.setting.limits[limit];
    if (most === undefined) return [];
    // A margin must leave room to move, above what hanging takes.
    const hanging = limit === "maxTorque" || limit === "maxStrain" ? leg.setting.holding[limit] : 0;
    const high = most - Math.min(MARGINS[limit] * most, (most - hanging) / 4);
    return [{ obstacle: limit, low: -high, high, unit: GIVE * most, ...source }];
  };
  return [
    ...term("maxSpeed", affineTerm(velocity)),
    ...term("maxAcceleration", affineTerm(acceleration)),
    ...leg.arms.flatMap((_, arm) => [
      ...term("maxTorque", { samples: ({ responses }) => responses[arm].torque }),
      ...term("maxStrain", { samples: ({ responses }) => responses[arm].strain }),
    ]),
  ];
}
