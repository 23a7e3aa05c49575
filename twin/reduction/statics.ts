import { unstable } from "../analysis/modes.ts";
import { stepLoad } from "../analysis/statics.ts";
import type { Region } from "../element/regions.ts";
import { DivergenceError } from "../errors.ts";
import type { Workspace } from "../kernels/workspace.ts";
import type { ViscoelasticMode } from "../material/relaxation.ts";
import { SMALL_STRAIN_ADVICE } from "../material/saint-venant-kirchhoff.ts";
import { factorDense } from "../numerics/cholesky.ts";
import { symmetricEigenpairs } from "../numerics/eigen.ts";
import { addScaled, combine, dot, largest, scaled } from "../numerics/vectors.ts";
import { percent } from "../words.ts";
import type { ReducedLayout } from "./layout.ts";
import type { Reduction } from "./reduction.ts";
import { mostStrain } from "./scope.ts";

const MOST_ITERATIONS = 60;
const TOLERANCE = 1e-11;
/** One iteration may turn the arm by about this much, in rad. */
const MOST_TURN = 0.3;
/** Times the strain that a surrogate is built for. */
const ABSURD = 3;

/** A mode of the surrogate. Its shape [shapes] has unit length, and so unit mass. */
export interface ReducedMode extends ViscoelasticMode {
  readonly shape: Float64Array;
}

/** The surrogate at rest, and its modes there: twin/analysis in small. It works on the kernels' own state and laws. */
export class ReducedStatics {
  private readonly workspace: Workspace<ReducedLayout>;
  private readonly regions: readonly Region[];
  private readonly reduction: Reduction;
  /** The kernels' T_j [strains × shapes], and its `pairStiffness` by strain. */
  private readonly slices: Float64Array[];
  private readonly pairs: Float64Array[];
  /** The first mode of the unloaded arm, which is the first shape. */
  readonly unloadedMode: ReducedMode;

  constructor(workspace: Workspace<ReducedLayout>, regions: readonly Region[], reduction: Reduction) {
    const { quadraticStrain, pairStiffness, linearStrain, bend, bendStrain } = workspace.data;
    this.workspace = workspace;
    this.regions = regions;
    this.reduction = reduction;
    this.slices = rowsOf(quadraticStrain, bend.length);
    this.pairs = rowsOf(pairStiffness, bendStrain.length);
    const parts = this.partsOf(bendStrain.map((_, a) => linearStrain[a * bend.length]));
    const omega = Math.sqrt(parts.reduce((sum, { stiffness }) => sum + stiffness, 0));
    this.unloadedMode = { omega, parts, shape: bend.map((_, i) => Number(i === 0)) };
  }

  /** Sets q, e and the stresses to those at which the surrogate bears a load [shapes]. */
  settle(load: Float64Array): void {
    const { data, kernels } = this.workspace;
    const { shape, borne } = stepLoad(load, (part, start) => this.newton(part, start));
    data.bend.set(shape);
    data.lastBendStress.set(this.respond(this.strainAt(shape)));
    if (borne === 1) return;
    kernels.measureReduced();
    throw new DivergenceError(explainCollapse(this.regions, data.regionStrains, borne));
  }

  /** The lowest mode about the present state. */
  lowestMode(): ReducedMode {
    const { bend } = this.workspace.data;
    const D = this.couplingAt(bend);
    const count = this.reduction.shapes.length;
    const { value, vector } = symmetricEigenpairs(count, this.tangent(D))[count - 1];
    if (!(value > 0)) {
      throw unstable();
    }
    const shape = bend.map((_, i) => (vector[0] < 0 ? -1 : 1) * (vector[i] ?? 0));
    return { omega: Math.sqrt(value), parts: this.partsOf(combine(D, shape)), shape };
  }

  /** Each material's small-strain stiffness against a rate of the strain coordinates. */
  private partsOf(rate: Float64Array): ReducedMode["parts"] {
    const { stiffnessScales } = this.workspace.data;
    const rates = rowsOf(rate, this.regions.length);
    return this.regions.map(({ material }, r) => ({
      material,
      stiffness: stiffnessScales[r] * dot(rates[r], rates[r]),
    }));
  }

  /** Newton's method in q and e together, with the laws linearised about the linearly updated e. */
  private newton(load: Float64Array, start: Float64Array): Float64Array | undefined {
    const q = start.slice();
    const e = this.strainAt(q);
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const D = this.couplingAt(q);
      const gap = addScaled(this.strainAt(q), -1, e);
      const stress = addScaled(this.respond(e).slice(), 1, this.stressRise(gap));
      const change = this.solveStable(
        this.tangent(D),
        D.map((Di, i) => load[i] - dot(Di, stress)),
      );
      if (!change) return undefined;
      const share = Math.min(MOST_TURN * Math.sqrt(this.reduction.inertia / dot(change, change)), 1);
      addScaled(addScaled(e, 1, gap), share, combine(D, change));
      if (largest(change) <= TOLERANCE * largest(addScaled(q, share, change))) return this.isCrushed() ? undefined : q;
    }
    return undefined;
  }

  /** The surrogate has no elements to turn inside out, and would bear any load at some absurd strain. */
  private isCrushed(): boolean {
    const { data, kernels } = this.workspace;
    kernels.measureReduced();
    return this.regions.some(({ law }, r) => data.regionStrains[r] > ABSURD * mostStrain(law));
  }

  /** Adds inertia where the arm would buckle, or where a row is empty. */
  private solveStable(tangent: (i: number, j: number) => number, residual: number[]): Float64Array | undefined {
    const scale = this.unloadedMode.omega ** 2;
    for (let shift = 1e-9 * scale; shift < 1e4 * scale; shift = Math.max(2 * shift, 1e-2 * scale)) {
      const factor = factorDense(residual.length, (i, j) => tangent(i, j) + (i === j ? shift : 0));
      if (factor) return factor.solve(residual);
    }
    return undefined;
  }

  /** The lower triangle of DᵀK D + T σ, at the strain that the laws last had. */
  private tangent(D: Float64Array[]): (i: number, j: number) => number {
    const KD = D.map((Di) => this.stressRise(Di));
    const geometric = combine(this.pairs, this.workspace.data.bendStress);
    return (i, j) => dot(D[i], KD[j]) + geometric[(i * (i + 1)) / 2 + j];
  }

  /** The columns [strains] of D(q). */
  private couplingAt(q: Float64Array): Float64Array[] {
    const D = addScaled(combine(this.slices, q), 1, this.workspace.data.linearStrain);
    return Array.from(q, (_, i) => {
      const column = new Float64Array(D.length / q.length);
      for (let a = 0; a < column.length; a++) column[a] = D[a * q.length + i];
      return column;
    });
  }

  /** e(q) = D(q/2) q */
  private strainAt(q: Float64Array): Float64Array {
    return combine(this.couplingAt(scaled(q, 0.5)), q);
  }

  private respond(e: Float64Array): Float64Array {
    const { data, kernels } = this.workspace;
    data.bendStrain.set(e);
    kernels.respondReduced();
    return data.bendStress;
  }

  /** K times a change of e. */
  private stressRise(change: Float64Array): Float64Array {
    const { stiffnessScales, strainsPerRegion: m, sampledCount: k, sampledTangents: K } = this.workspace.data;
    const rise = change.slice();
    for (let a = 0; a < rise.length; a++) rise[a] *= stiffnessScales[Math.floor(a / m)];
    for (const [r, { law }] of this.regions.entries()) {
      if (!law.series) continue;
      rise.fill(0, r * m, r * m + k);
      for (let c = 0, at = r * k * k; c < k; c++) {
        for (let a = 0; a < k; a++) rise[r * m + a] += K[at++] * change[r * m + c];
      }
    }
    return rise;
  }
}

/** Views of a matrix's `count` rows. */
function rowsOf(values: Float64Array, count: number): Float64Array[] {
  const width = values.length / count;
  return Array.from({ length: count }, (_, i) => values.subarray(i * width, (i + 1) * width));
}

function explainCollapse(regions: readonly Region[], strains: Float64Array, borne: number): string {
  const start = "The surrogate has no rest shape:";
  if (borne === 0) {
    const modulus = Math.min(...regions.map(({ material }) => material.youngsModulus));
    return `${start} it collapses at once. A youngsModulus of ${modulus} Pa is far too soft for its weight and load.`;
  }
  const use = regions.map(({ law }, r) => strains[r] / law.validStrain);
  const worst = use.indexOf(Math.max(...use));
  const { law } = regions[worst];
  const cure =
    law.series || use[worst] < 1
      ? "That is more bending than it was built for. Lighten the load, or use the engine fe."
      : SMALL_STRAIN_ADVICE;
  return `${start} it collapses under ${percent(borne)} of its weight and load, at a strain of ${percent(strains[worst], 2)}. ${cure}`;
}
