import { massProperties } from "../analysis/inertia.ts";
import { solveStatic } from "../analysis/statics.ts";
import { type Body, bodyLoad, bodyOf } from "../element/body.ts";
import { readVector } from "../element/probe.ts";
import { lawsOf, type Response } from "../element/response.ts";
import { deformationOf, gradientOf, greenStrain, internalForce, viscousStress } from "../element/tensors.ts";
import { createWorkspace, type Kernels, spanOf } from "../kernels/workspace.ts";
import type { Vector } from "../mesh/mesh.ts";
import type { Model } from "../model/model.ts";
import { addScaled, rotated } from "../numerics/vectors.ts";
import { SparseSystem } from "../solver/sparse.ts";
import { ElasticEngine } from "./elastic.ts";
import type { Field, Snapshot } from "./engine.ts";
import { averageAtNodes, placeInWorld } from "./field.ts";
import { POINT_STATE, STEP_STATE, type StepLayout, stepLayout } from "./layout.ts";
import { type ClampTraction, clampTraction } from "./traction.ts";

/** Of the arm's energy. A substep with a larger defect is taken again in halves. Ordinary moves stay far below it. */
const MOST_DEFECT = 1e-3;
/** rad/s. The energy of turning this fast is counted too, so that a start from rest is not judged against nothing. */
const SLOW_SPEED = 1;

/** What the pivot exerts on the arm. */
class Wrench {
  /** N */
  forceX = NaN;
  forceY = NaN;
  /** N·m */
  torque = NaN;
  /** W */
  power = NaN;
}

/** The paper's scheme: mixed velocity-stress elements, and one linear solve a substep. */
export class FiniteElementEngine extends ElasticEngine {
  readonly kind = "fe";
  /** @internal */
  readonly kernels: Kernels;
  /** @internal */
  readonly data: StepLayout;
  /** @internal */
  readonly regionStrains: Float64Array;
  private readonly body: Body;
  private readonly system: SparseSystem;
  private laws?: (strain: Float64Array) => Response;
  /** [nodes × 2] N, gravity and the added body force */
  private readonly bodyLoads: Float64Array;
  /** [clamp nodes × 2] N, B λ as its mean over the last step */
  private readonly clampForces: Float64Array;
  /** All that `advanceStress` changes, and room for a copy. The paper's scheme takes nothing back. */
  private readonly pointState: Float64Array;
  private readonly pointBackup?: Float64Array;
  /** J */
  private readonly leastEnergy: number;
  /** Of the last solve. */
  private readonly wrench = new Wrench();
  private readonly vector = new Float64Array(2);
  /** Whether the factor in memory is that of a coming step in one part. */
  private factorised = false;

  constructor(model: Model) {
    super(model);
    this.body = bodyOf(model);
    const workspace = createWorkspace(stepLayout(this.body));
    this.kernels = workspace.kernels;
    this.data = workspace.data;
    this.regionStrains = this.data.regionStrains;
    this.system = new SparseSystem(this.body.grid.pattern, workspace);
    this.bodyLoads = this.body.weight.slice();
    this.clampForces = new Float64Array(this.body.ports.pivot.levers.length);
    this.pointState = spanOf(POINT_STATE.map((name) => this.data[name]));
    if (model.stressGuard === "auto") this.pointBackup = this.pointState.slice();
    this.leastEnergy = (massProperties(model).inertia * SLOW_SPEED ** 2) / 2;
    this.changing.push(...STEP_STATE.map((name) => this.data[name]), this.clampForces);
  }

  /** Sets a body force beside gravity: N/m³ in the fixed frame, by the place (x, y) in the unloaded arm. */
  setBodyForce(force: (x: number, y: number) => Vector): void {
    this.ensureStarted();
    this.bodyLoads.set(addScaled(bodyLoad(this.body, force), 1, this.body.weight));
  }

  /** The traction λ that the pivot exerted along the clamp, over the last step. */
  clampTraction(): ClampTraction {
    this.ensureStarted();
    return clampTraction(this.body, this.clampForces);
  }

  /** A step in one part can be tried without taking it, and its factor then serves the step itself. */
  override trialTorque(angle: number): number {
    const { substep } = this;
    substep.from = this.state.angle;
    substep.to = angle;
    substep.length = this.model.timeStep;
    return this.plannedSubsteps === 1 && this.solveMidpoint() ? this.wrench.torque : super.trialTorque(angle);
  }

  override restore(snapshot: Snapshot): void {
    super.restore(snapshot);
    this.factorised = false;
  }

  readTipFaceVelocity(velocity: Float64Array): void {
    readVector(this.body.ports.tipFace, this.data.velocity, velocity);
  }

  readField(field: Field): void {
    const stress = this.totalStress();
    field.displacement.set(this.data.displacement);
    field.velocity.set(this.data.velocity);
    field.stress.set(averageAtNodes(this.body.grid, stress));
  }

  /** @internal [points × 3] Pa, the laws' stress and the Maxwell branches' together */
  totalStress(): Float64Array {
    this.ensureStarted();
    const { body, data } = this;
    const E = body.pairing.fromPairs(data.strain);
    const branches = body.pairing.fromPairs(data.branchStress);
    const Q = new Float64Array(E.length);
    for (let k = 0; k < branches.length; k++) Q[3 * Math.floor(k / (3 * data.branchRoom)) + (k % 3)] += branches[k];
    return addScaled(this.respond(E).stress, 1, viscousStress(body, E, Q));
  }

  protected override advance(): void {
    this.clampForces.fill(0);
    super.advance();
  }

  protected takeSubstep(): boolean {
    if (!this.solveMidpoint()) return false;
    this.factorised = false;
    if (!this.advanceStress()) return false;
    this.kernels.advanceMotion();
    this.kernels.measureMotion();
    this.kernels.rememberMidpoint();
    this.bookWork();
    this.report();
    return true;
  }

  protected comeToRest(start: "static" | "unloaded"): void {
    const { body, data, kernels } = this;
    const { pairing } = body;
    const angle = this.substep.to;
    this.factorised = false;
    this.applyLoads();
    // Solved in the pivot's frame, where the clamp is still and the loads turn the other way.
    const sag = new Float64Array(data.loads.length);
    if (start === "static") sag.set(solveStatic(body, rotated(data.loads, -angle), this.system));
    const H = gradientOf(body.grid, sag);
    const E = greenStrain(H);
    const S = this.respond(E).stress;

    for (const name of [...STEP_STATE, "solution", "reaction"] as const) data[name].fill(0);
    data.displacement.set(placeInWorld(body, sag, angle));
    data.deformation.set(pairing.toPairs(deformationOf(H, angle), [1, 0, 0, 1]));
    data.strain.set(pairing.toPairs(E));
    data.lastStress.set(pairing.toPairs(S));
    data.stepLength[0] = data.lastStepLength[0] = this.substep.length;
    if (start === "static") data.reaction.set(addScaled(rotated(internalForce(body, H, S), angle), -1, data.loads));
    if (data.response.length > 0) kernels.evaluateLaws();

    // With v½ = 0 these stages change nothing, and only measure.
    kernels.measureMotion();
    kernels.beginSystem();
    kernels.assembleElements();
    kernels.advanceStress();
    this.clampForces.set(data.reaction.subarray(2 * body.ports.pivot.firstNode));
    this.sumReaction();
    this.report();
  }

  private respond(strain: Float64Array): Response {
    this.laws ??= lawsOf(this.body);
    return this.laws(strain);
  }

  /** Finds v½ and the reaction, and leaves the state as it is. Returns whether the system was definite. */
  private solveMidpoint(): boolean {
    const { kernels, data, substep } = this;
    if (!this.factorised || data.stepLength[0] !== substep.length) {
      data.stepLength[0] = substep.length;
      kernels.beginSystem();
      kernels.assembleElements();
      this.factorised = kernels.factorise() === 1;
      if (!this.factorised) return false;
    }
    this.applyLoads();
    this.turnClamp();
    kernels.solveSystem();
    this.sumReaction();
    return true;
  }

  /** Takes the change back, and returns false, if the linearisation has made or lost too much energy. */
  private advanceStress(): boolean {
    const { data, pointState, pointBackup } = this;
    pointBackup?.set(pointState);
    this.kernels.advanceStress();
    const energy = this.ledger.kinetic + data.elasticEnergy[0] + this.substep.length * Math.abs(this.wrench.power);
    if (!pointBackup || Math.abs(data.defect[0]) <= MOST_DEFECT * (energy + this.leastEnergy)) return true;
    pointState.set(pointBackup);
    return false;
  }

  private applyLoads(): void {
    const { loads } = this.data;
    const { nodes, weights } = this.body.ports.tipFace;
    loads.set(this.bodyLoads);
    for (let a = 0; a < nodes.length; a++) {
      loads[2 * nodes[a]] += weights[a] * (this.tipForce[0] + this.correctionForce[0]);
      loads[2 * nodes[a] + 1] += weights[a] * (this.tipForce[1] + this.correctionForce[1]);
    }
  }

  /** v½ = (R(φⁿ⁺¹) − R(φⁿ)) X / h on the clamp, as a product, which loses no digits to cancellation. */
  private turnClamp(): void {
    const { firstNode, levers: X } = this.body.ports.pivot;
    const { solution } = this.data;
    const { from, to, length } = this.substep;
    const rate = (2 * Math.sin((to - from) / 2)) / length;
    const cos = rate * Math.cos((to + from) / 2);
    const sin = rate * Math.sin((to + from) / 2);
    for (let k = 0, i = 2 * firstNode; k < X.length; k += 2, i += 2) {
      solution[i] = -sin * X[k] - cos * X[k + 1];
      solution[i + 1] = cos * X[k] - sin * X[k + 1];
    }
  }

  /** Sums B λ over the clamp, with lever arms at uⁿ + (h/2) v½. */
  private sumReaction(): void {
    const { firstNode, levers: X } = this.body.ports.pivot;
    const { reaction: r, displacement: u, solution: v } = this.data;
    const { wrench } = this;
    const half = this.substep.length / 2;
    wrench.forceX = wrench.forceY = wrench.torque = wrench.power = 0;
    for (let k = 0, i = 2 * firstNode; k < X.length; k += 2, i += 2) {
      wrench.forceX += r[i];
      wrench.forceY += r[i + 1];
      wrench.torque += (X[k] + u[i] + half * v[i]) * r[i + 1] - (X[k + 1] + u[i + 1] + half * v[i + 1]) * r[i];
      wrench.power += r[i] * v[i] + r[i + 1] * v[i + 1];
    }
  }

  private bookWork(): void {
    const { ledger, data, vector, clampForces, correctionForce: force } = this;
    const { pivot, tipFace } = this.body.ports;
    const h = this.substep.length;
    readVector(tipFace, data.solution, vector);
    const correction = h * (force[0] * vector[0] + force[1] * vector[1]);
    ledger.pivotWork += h * this.wrench.power;
    ledger.correctionWork += correction;
    ledger.loadWork += data.loadWork[0] - correction;
    ledger.dissipated += data.dissipation[0];
    ledger.guardWork += data.defect[0] + data.rippleEnergy[0];
    const share = h / this.model.timeStep;
    for (let k = 0; k < clampForces.length; k++) clampForces[k] += share * data.reaction[2 * pivot.firstNode + k];
  }

  private report(): void {
    const { state, ledger, wrench, data, vector } = this;
    readVector(this.body.probes.tip, data.displacement, vector);
    state.tip_ux = vector[0];
    state.tip_uy = vector[1];
    readVector(this.body.probes.tip, data.velocity, vector);
    state.tip_vx = vector[0];
    state.tip_vy = vector[1];
    state.force_x = wrench.forceX;
    state.force_y = wrench.forceY;
    state.torque = wrench.torque;
    this.inverted = data.leastVolume[0] <= 0;
    ledger.kinetic = data.kineticEnergy[0];
    ledger.potential = data.potentialEnergy[0];
    ledger.elastic = data.elasticEnergy[0];
  }
}
