// Lays a body out in the kernels' memory. twin/kernels/assembly gives each variable's shape and unit.
import type { Body } from "../element/body.ts";
import { type Discretisation, elementNodes } from "../element/discretisation.ts";
import { strainGauges } from "../element/gauges.ts";
import type { RegionLayout } from "../element/pairing.ts";
import { RESPONSE_SIZE } from "../element/response.ts";
import { zeros } from "../kernels/workspace.ts";
import { BLOCK_BYTES, entryOf } from "../solver/pattern.ts";
import { NODE_BYTES, type SolverLayout, solverLayout } from "../solver/sparse.ts";
import { guardedMass } from "./guard.ts";

/**
 * A real damper stills the fastest modes at once, but the midpoint rule leaves them alternating from step to step for
 * seconds. In a damped arm each substep takes this share of that ripple away.
 */
export const RIPPLE_LOSS = 0.02;

const NODAL_STATE = [
  "displacement",
  "velocity",
  "lastVelocity",
  "lastAcceleration",
  "momentum",
  "lastMomentum",
  "lastForce",
] as const;
/** These lie side by side in memory, in this order. */
export const POINT_STATE = [
  "regionEnergies",
  "deformation",
  "strain",
  "response",
  "branchStress",
  "lastStress",
  "lastPressure",
] as const;
/** All that a step hands on to the next. */
export const STEP_STATE = [...NODAL_STATE, ...POINT_STATE, "lastStepLength", "regionStrains"] as const;

const NODAL_SCRATCH = ["predictedVelocity", "drive", "loads", "reaction"] as const;
const SCALARS = [
  "stepLength",
  "lastStepLength",
  "kineticEnergy",
  "potentialEnergy",
  "elasticEnergy",
  "loadWork",
  "dissipation",
  "defect",
  "rippleEnergy",
  "leastVolume",
] as const;

type Changing = (typeof STEP_STATE | typeof NODAL_SCRATCH | typeof SCALARS)[number] | "predictedDeformation";
type Constant = "inertia" | "weight" | "gradients" | "volumes" | "gauges";
type Table = "rowStarts" | "entryColumns" | "entryBlocks" | "pairNodes" | "pairBlocks";
type Count =
  "nodeCount" | "freeCount" | "blockCount" | "nodesPerElement" | "pointsPerElement" | "implicitGeometry" | "rippleLoss";

export type StepLayout = SolverLayout &
  RegionLayout &
  Readonly<Record<Changing | Constant, Float64Array> & Record<Table, Int32Array> & Record<Count, number>>;

export function stepLayout(body: Body): StepLayout {
  const { grid, model, pairing, regions } = body;
  const { pattern, nodeCount, freeCount, nodesPerElement, pointsPerElement } = grid;
  const atPoints = (each: number): Float64Array => pairing.room(each * pointsPerElement);
  const hasRubber = regions.some(({ law }) => law.series);
  const sorted = sortElements(grid);
  return {
    ...solverLayout(pattern),
    ...zeros(SCALARS, 1),
    implicitGeometry: Number(model.stressGuard === "auto"),
    rippleLoss: regions.some(({ material, branches }) => material.retardationTime > 0 || branches.length > 0)
      ? RIPPLE_LOSS
      : 0,

    nodeCount,
    freeCount,
    blockCount: pattern.blockCount,
    rowStarts: pattern.rowStarts,
    entryColumns: pattern.columns.map((node) => node * NODE_BYTES),
    entryBlocks: pattern.entryBlocks.map((block) => block * BLOCK_BYTES),
    inertia: guardedMass(body),
    weight: body.weight,
    ...zeros([...NODAL_STATE, ...NODAL_SCRATCH], 2 * nodeCount),

    ...pairing.layout,
    nodesPerElement,
    pointsPerElement,
    pairNodes: Int32Array.from(pairing.toPairs(sorted.nodes)),
    pairBlocks: Int32Array.from(pairing.toPairs(sorted.blocks)),
    gradients: pairing.toPairs(sorted.gradients),
    volumes: pairing.toPairs(body.volumes),
    gauges: pairing.toPairs(strainGauges(grid)),
    predictedDeformation: atPoints(4),
    ...zeros(["regionStrains", "regionEnergies"], regions.length),
    deformation: atPoints(4),
    strain: atPoints(3),
    response: atPoints(hasRubber ? RESPONSE_SIZE : 0),
    branchStress: atPoints(3 * pairing.layout.branchRoom),
    lastStress: atPoints(3),
    lastPressure: atPoints(Number(hasRubber)),
  };
}

/** Each element's node offsets in rising order, with its block offsets and gradients to match. */
function sortElements(grid: Discretisation): Record<"nodes" | "blocks" | "gradients", number[]> {
  const { pattern, nodesPerElement: n, pointsPerElement } = grid;
  const [nodes, blocks, gradients]: number[][] = [[], [], []];
  for (let e = 0; e < grid.elementCount; e++) {
    const element = elementNodes(grid, e);
    const locals = [...element.keys()].sort((a, b) => element[a] - element[b]);
    for (const [rank, a] of locals.entries()) {
      nodes.push(element[a] * NODE_BYTES);
      for (const b of locals.slice(0, rank + 1)) {
        blocks.push(pattern.entryBlocks[entryOf(pattern, element[a], element[b])] * BLOCK_BYTES);
      }
    }
    for (let p = e * pointsPerElement; p < (e + 1) * pointsPerElement; p++) {
      for (const a of locals) gradients.push(grid.gradients[2 * (p * n + a)], grid.gradients[2 * (p * n + a) + 1]);
    }
  }
  return { nodes, blocks, gradients };
}
