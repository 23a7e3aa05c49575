// Lays a reduction out in the kernels' memory. twin/kernels/assembly/reduced.ts gives each variable's meaning.

import type { Model } from "../model/model.ts";
import { scaled } from "../numerics/vectors.ts";
import { SHAPE_COUNT, STRAIN_COUNT } from "./basis.ts";
import { REFERENCE_MODULUS, type Reduction } from "./reduction.ts";

type Tensor = "linearStrain" | "quadraticStrain" | "turnCoupling" | "gyroscopic" | "centrifugal" | "markShapes";
type Coordinates = "bend" | "bendMomentum" | "bendRate" | "guardRate" | "turnMomentum" | "bendStress" | "bendCreep";
type Other = "gaugeStrains" | "guardTurn" | "guardMass" | "frameInputs" | "marks" | "reducedTotals";
export type ReducedLayout = Readonly<
  Record<"retardationTime" | "creepRatio" | "creepTime", number> &
    Record<Tensor | Coordinates | Other | "stepLength", Float64Array>
>;

/** Stress coordinates have unit energy, so the strain that each stands for is smaller by this in a stiffer arm. */
export function stiffnessScale(model: Model): number {
  return Math.sqrt(model.material.youngsModulus / REFERENCE_MODULUS);
}

export function reducedLayout(model: Model, reduction: Reduction): ReducedLayout {
  const { turnCoupling, gyroscopic, centrifugal, markShapes, uniformGuard } = reduction;
  const scale = stiffnessScale(model);
  const coordinates = (): Float64Array => new Float64Array(SHAPE_COUNT);
  return {
    stepLength: new Float64Array(1),
    retardationTime: model.material.retardationTime,
    creepRatio: model.material.creep?.stiffnessRatio ?? 0,
    creepTime: model.material.creep?.relaxationTime ?? Infinity,
    linearStrain: scaled(reduction.linearStrain, scale),
    quadraticStrain: scaled(reduction.quadraticStrain, scale),
    gaugeStrains: scaled(reduction.gaugeStrains, 1 / scale),
    turnCoupling,
    gyroscopic,
    centrifugal,
    markShapes,
    guardTurn: uniformGuard.turn,
    frameInputs: new Float64Array(5),
    marks: new Float64Array(3 * SHAPE_COUNT),
    reducedTotals: new Float64Array(9),
    // All that a step changes comes last, from `bend` to `bendCreep`, so that one copy saves it.
    bend: coordinates(),
    bendMomentum: coordinates(),
    bendRate: coordinates(),
    guardRate: coordinates(),
    guardMass: coordinates(),
    turnMomentum: coordinates(),
    bendStress: new Float64Array(STRAIN_COUNT),
    bendCreep: new Float64Array(STRAIN_COUNT),
  };
}

/** One view of all that a step changes. */
export function changingPart({ bend, bendCreep }: ReducedLayout): Float64Array {
  const end = bendCreep.byteOffset + bendCreep.byteLength;
  return new Float64Array(bend.buffer, bend.byteOffset, (end - bend.byteOffset) / Float64Array.BYTES_PER_ELEMENT);
}
