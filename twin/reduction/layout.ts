// Lays a reduction out in the kernels' memory. twin/kernels/assembly/reduced*.ts give each variable's meaning.
import { Pairing, type RegionLayout } from "../element/pairing.ts";
import type { Region } from "../element/regions.ts";
import { zeros } from "../kernels/workspace.ts";
import type { Model } from "../model/model.ts";
import { scaled } from "../numerics/vectors.ts";
import { MARK_COUNT, type Reduction } from "./reduction.ts";

/** Values for each point in the kernels' `sampleRecords`. */
const RECORD_SIZE = 6;

const SHAPE_STATE = [
  "bend",
  "bendMomentum",
  "bendRate",
  "guardRate",
  "turnMomentum",
  "lastBendRate",
  "lastBendAcceleration",
] as const;
const STRAIN_STATE = ["bendStrain", "bendStress", "lastBendStress"] as const;
const SCALAR_STATE = ["lawEnergy", "lastStepLength"] as const;
const SCALARS = [
  "stepLength",
  "frameSpeed",
  "shapeKineticEnergy",
  "shapeAngularMomentum",
  "addedInertia",
  "guardTorque",
  "elasticEnergy",
  "dissipation",
  "defect",
] as const;
const MARKS = ["bendMarks", "momentumMarks", "turnMarks"] as const;
const COUPLINGS = ["coupling", "weightedCoupling"] as const;
const STRAIN_SCRATCH = ["knownStress", "strainRate", "nextStrain"] as const;

type State = (typeof SHAPE_STATE | typeof STRAIN_STATE | typeof SCALAR_STATE)[number] | "sampledTangents";
type Listed = (typeof SCALARS | typeof MARKS | typeof COUPLINGS | typeof STRAIN_SCRATCH)[number];
type Scratch = "reducedSystem" | "predictedRate" | "shapeScratch" | "regionScratch" | "sampleField" | "sampleRecords";
type Other = "stiffnessScales" | "guardMass" | "guardTurn" | "frameLoads" | "bendCreep" | "regionStrains";

export type ReducedLayout = Reduction["tensors"] &
  RegionLayout &
  Readonly<Record<State | Listed | Scratch | Other, Float64Array> & { implicitGeometry: number }>;

export function reducedLayout(model: Model, regions: readonly Region[], reduction: Reduction): ReducedLayout {
  const { stressGuard, timeStep } = model;
  const { tensors, moduli, uniformGuard } = reduction;
  const { shapeCount: n, strainsPerRegion: m, sampledCount, sampleCount } = tensors;
  const { layout: materials } = new Pairing(regions);
  const strains = regions.length * m;
  return {
    ...tensors,
    ...materials,
    implicitGeometry: Number(stressGuard === "auto"),
    stiffnessScales: Float64Array.from(regions, ({ material }, r) => material.youngsModulus / moduli[r]),
    guardMass: scaled(uniformGuard.mass, stressGuard === "auto" ? 0 : (stressGuard * timeStep ** 2) / 4),
    guardTurn: uniformGuard.turn,
    frameLoads: new Float64Array(4),
    ...zeros(SCALARS, 1),
    ...zeros(MARKS, MARK_COUNT),

    ...zeros(COUPLINGS, strains * n),
    ...zeros(STRAIN_SCRATCH, strains),
    reducedSystem: new Float64Array((n + 1) * n),
    predictedRate: new Float64Array(n),
    shapeScratch: new Float64Array((n * (n + 3)) / 2),
    regionScratch: new Float64Array(2 * m),
    sampleField: new Float64Array(3 * sampleCount),
    sampleRecords: new Float64Array(RECORD_SIZE * sampleCount),

    // All that a step changes comes last, from `bend` to `regionStrains`, so that one copy saves it.
    ...zeros(SHAPE_STATE, n),
    ...zeros(STRAIN_STATE, strains),
    sampledTangents: new Float64Array(regions.length * sampledCount ** 2),
    ...zeros(SCALAR_STATE, 1),
    bendCreep: new Float64Array(materials.branchRoom * strains),
    regionStrains: new Float64Array(regions.length),
  };
}
