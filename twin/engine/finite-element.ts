import { solveStatic } from "../analysis/statics.ts";
import { type Body, bodyLoad, bodyOf } from "../element/body.ts";
import { readVector } from "../element/probe.ts";
import { gradientOf, greenStrain, internalForce, stressOf } from "../element/tensors.ts";
import { createWorkspace, type Kernels } from "../kernels/workspace.ts";
import type { Vector } from "../mesh/mesh.ts";
import type { Model } from "../model/model.ts";
import { addScaled, rotated } from "../numerics/vectors.ts";
import { SparseSystem } from "../solver/sparse.ts";
import { BaseEngine } from "./base.ts";
import type { Field, Snapshot } from "./engine.ts";
import { averageAtNodes, placeInWorld } from "./field.ts";
import { StressGuard } from "./guard.ts";
import { fromPairs, type StepLayout, stepLayout, toPairs } from "./layout.ts";
import { type ClampTraction, clampTraction } from "./traction.ts";

/** The paper's scheme: mixed velocity-stress elements, and one linear solve a step. */
export class FiniteElementEngine extends BaseEngine {
  readonly kind = "fe";
  /** @internal */
  readonly kernels: Kernels;
  /** @internal */
  readonly data: StepLayout;
  private readonly guard: StressGuard;
  private readonly body: Body;
  private readonly system: SparseSystem;
  /** [nodes × 2] N, gravity and the added body force */
  private readonly bodyLoads: Float64Array;
  /** N, N, N·m and W: the clamp's force, torque and power in the last solve */
  private readonly wrench = new Float64Array(4);
  /** Whether the factor in memory is the coming step's. */
  private factorised = false;

  constructor(model: Model) {
    super(model);
    this.body = bodyOf(model);
    const workspace = createWorkspace(stepLayout(this.body));
    this.kernels = workspace.kernels;
    this.data = workspace.data;
    this.system = new SparseSystem(this.body.grid.pattern, workspace);
    this.guard = new StressGuard(this.body, this.data, this.ledger);
    this.bodyLoads = this.body.weight.slice();
    const { displacement, velocity, momentum, stress, creepStress, reaction, inertia, tensionLimit } = this.data;
    this.changing.push(displacement, velocity, momentum, stress, creepStress, reaction, inertia, tensionLimit);
    this.changing.push(this.guard.levels);
    this.reset(0);
  }

  override restore(snapshot: Snapshot): void {
    super.restore(snapshot);
    this.factorised = false;
  }

  readTipFaceVelocity(velocity: Float64Array): void {
    readVector(this.body.tipFace, this.data.velocity, velocity);
  }

  /** Sets a body force beside gravity: N/m³ in the fixed frame, by the place (x, y) in the unloaded arm. */
  setBodyForce(force: (x: number, y: number) => Vector): void {
    this.bodyLoads.set(addScaled(bodyLoad(this.body, force), 1, this.body.weight));
  }

  /** The traction λ that the pivot exerted along the clamp, over the last step. */
  clampTraction(): ClampTraction {
    return clampTraction(this.body, this.data.reaction);
  }

  trialTorque(angle: number): number {
    this.nextAngle = angle;
    this.solveMidpoint();
    return this.wrench[2];
  }

  readField(field: Field): void {
    field.displacement.set(this.data.displacement);
    field.velocity.set(this.data.velocity);
    field.stress.set(averageAtNodes(this.body.grid, this.totalStress()));
  }

  /** @internal [points × 3] Pa, S and the Maxwell branch's Q together */
  totalStress(): Float64Array {
    const { grid } = this.body;
    return addScaled(fromPairs(grid, this.data.stress), 1, fromPairs(grid, this.data.creepStress));
  }

  protected advance(): void {
    this.solveMidpoint();
    this.factorised = false;
    const guardIsLow = this.kernels.advanceStress();
    this.kernels.advanceMotion();
    if (guardIsLow) this.guard.follow();
    this.kernels.measureMotion();
    this.bookWork();
    this.report();
  }

  protected settle(start: "static" | "unloaded"): void {
    const { body, data, kernels, nextAngle: angle } = this;
    this.factorised = false;
    this.applyLoads();
    // Solved in the pivot's frame, where the clamp is still and the loads turn the other way.
    const sag = new Float64Array(data.loads.length);
    if (start === "static") sag.set(solveStatic(body, rotated(data.loads, -angle), this.system));
    const H = gradientOf(body.grid, sag);
    const S = stressOf(body, greenStrain(H));

    data.displacement.set(placeInWorld(body, sag, angle));
    data.stress.set(toPairs(body.grid, S));
    for (const field of [data.velocity, data.solution, data.creepStress, data.reaction]) field.fill(0);
    if (start === "static") data.reaction.set(addScaled(rotated(internalForce(body, H, S), angle), -1, data.loads));
    this.guard.reset(S);

    // With v½ = 0 these stages change nothing, and only measure.
    kernels.measureMotion();
    kernels.beginSystem();
    kernels.assembleElements();
    kernels.advanceStress();
    this.sumReaction();
    this.report();
  }

  /** Finds v½ and the reaction, and leaves the state as it is. */
  private solveMidpoint(): void {
    if (!this.factorised) {
      this.kernels.beginSystem();
      this.kernels.assembleElements();
      if (!this.kernels.factorise()) throw this.diverged();
      this.factorised = true;
    }
    this.applyLoads();
    this.turnClamp();
    this.kernels.solveSystem();
    this.sumReaction();
  }

  private applyLoads(): void {
    const { loads } = this.data;
    const { nodes, weights } = this.body.tipFace;
    loads.set(this.bodyLoads);
    for (let a = 0; a < nodes.length; a++) {
      loads[2 * nodes[a]] += weights[a] * (this.tipForce[0] + this.correctionForce[0]);
      loads[2 * nodes[a] + 1] += weights[a] * (this.tipForce[1] + this.correctionForce[1]);
    }
  }

  /** v½ = (R(φⁿ⁺¹) − R(φⁿ)) X / τ on the clamp, as a product, which loses no digits to cancellation. */
  private turnClamp(): void {
    const { levers: X, grid } = this.body;
    const { solution } = this.data;
    const rate = (2 * Math.sin((this.nextAngle - this.state.angle) / 2)) / this.model.timeStep;
    const cos = rate * Math.cos((this.nextAngle + this.state.angle) / 2);
    const sin = rate * Math.sin((this.nextAngle + this.state.angle) / 2);
    for (let i = 2 * grid.freeCount; i < X.length; i += 2) {
      solution[i] = -sin * X[i] - cos * X[i + 1];
      solution[i + 1] = cos * X[i] - sin * X[i + 1];
    }
  }

  /** Sums B λ over the clamp, with lever arms at uⁿ + (τ/2) v½. */
  private sumReaction(): void {
    const { levers: X, grid } = this.body;
    const { reaction: r, displacement: u, solution: v } = this.data;
    const { wrench } = this;
    const half = this.model.timeStep / 2;
    wrench.fill(0);
    for (let i = 2 * grid.freeCount; i < X.length; i += 2) {
      wrench[0] += r[i];
      wrench[1] += r[i + 1];
      wrench[2] += (X[i] + u[i] + half * v[i]) * r[i + 1] - (X[i + 1] + u[i + 1] + half * v[i + 1]) * r[i];
      wrench[3] += r[i] * v[i] + r[i + 1] * v[i + 1];
    }
  }

  private bookWork(): void {
    const { ledger, correctionForce: force } = this;
    const { solution: v, nodalTotals, elementTotals } = this.data;
    const { nodes, weights } = this.body.tipFace;
    const tau = this.model.timeStep;
    let correction = 0;
    for (let a = 0; a < nodes.length; a++) {
      correction += tau * weights[a] * (force[0] * v[2 * nodes[a]] + force[1] * v[2 * nodes[a] + 1]);
    }
    ledger.pivotWork += tau * this.wrench[3];
    ledger.correctionWork += correction;
    ledger.loadWork += nodalTotals[2] - correction;
    ledger.dissipated += elementTotals[1];
  }

  private report(): void {
    const { state, ledger, wrench } = this;
    const { displacement: u, velocity: v, nodalTotals, elementTotals } = this.data;
    const { nodes, weights } = this.body.tip;
    state.tip_ux = state.tip_uy = state.tip_vx = state.tip_vy = 0;
    for (let a = 0; a < nodes.length; a++) {
      state.tip_ux += weights[a] * u[2 * nodes[a]];
      state.tip_uy += weights[a] * u[2 * nodes[a] + 1];
      state.tip_vx += weights[a] * v[2 * nodes[a]];
      state.tip_vy += weights[a] * v[2 * nodes[a] + 1];
    }
    state.force_x = wrench[0];
    state.force_y = wrench[1];
    state.torque = wrench[2];
    state.peak_strain = elementTotals[2];
    this.inverted = elementTotals[3] <= 0;
    ledger.kinetic = nodalTotals[0];
    ledger.potential = nodalTotals[1];
    ledger.elastic = elementTotals[0];
  }
}
