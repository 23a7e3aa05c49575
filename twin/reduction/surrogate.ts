import { bodyOf } from "../element/body.ts";
import { regionsOf } from "../element/regions.ts";
import { lawsOf, type Response } from "../element/response.ts";
import { ElasticEngine } from "../engine/elastic.ts";
import type { Field, ModalEngine, ModeSummary, Snapshot } from "../engine/engine.ts";
import { averageAtNodes, placeInWorld } from "../engine/field.ts";
import { createWorkspace, type Kernels, spanOf } from "../kernels/workspace.ts";
import type { ViscoelasticMode } from "../material/relaxation.ts";
import type { Vector } from "../mesh/mesh.ts";
import type { Model } from "../model/model.ts";
import { addScaled, combine, dot, rotated } from "../numerics/vectors.ts";
import { reductionOf } from "./cache.ts";
import { type ReducedLayout, reducedLayout } from "./layout.ts";
import { isWithin } from "./range.ts";
import { FACE, MARK_COUNT, MOMENT, type Reduction, TIP } from "./reduction.ts";
import { type ReducedMode, ReducedStatics } from "./statics.ts";
import { stressField } from "./stress-field.ts";

// What the engine carries from step to step beside the kernel's coordinates. Vectors take two places.
/** rad/s, the pivot's mean speed over the last step, and its speed at the step's end */
const MEAN_SPEED = 0;
const SPEED = 1;
const COS = 2;
const SIN = 3;
/** kg·m², the inertia of turning that the shapes do not carry: I − w·w */
const REST_INERTIA = 4;
const ANGULAR_MOMENTUM = 5;
const MOMENTUM = 6;
/** The first moment of mass and the middle of the tip face, in the fixed frame. */
const WORLD_MOMENT = 8;
const WORLD_FACE = 10;
const CARRIED_COUNT = 12;

/** Of the arm's energy. A substep with a larger defect is taken again in halves. Ordinary moves stay far below it. */
const MOST_DEFECT = 1e-3;
/** Of modulus × volume: rounding moves a hyperelastic energy by less. */
const ENERGY_NOISE = 1e-13;

/** The finite-element model projected on a few shapes and strains, in the frame that turns with the pivot. */
export class SurrogateEngine extends ElasticEngine implements ModalEngine {
  readonly kind = "surrogate";
  readonly regionStrains: Float64Array;
  readonly firstMode: ViscoelasticMode & ModeSummary;
  readonly modalState = { amplitude: NaN, rate: NaN };
  private readonly data: ReducedLayout;
  private readonly kernels: Kernels;
  private readonly reduction: Reduction;
  private readonly coordinates: Float64Array;
  /** Room for a copy of those. The paper's scheme takes nothing back. */
  private readonly backup?: Float64Array;
  /** J */
  private readonly energyNoise: number;
  private readonly carried = new Float64Array(CARRIED_COUNT);
  /** The same, as they were before the step in hand. */
  private readonly before = new Float64Array(CARRIED_COUNT);
  private readonly statics: ReducedStatics;
  private laws?: (strain: Float64Array) => Response;

  constructor(model: Model) {
    super(model);
    const regions = regionsOf(model);
    this.reduction = reductionOf(model);
    const workspace = createWorkspace(reducedLayout(model, regions, this.reduction));
    this.kernels = workspace.kernels;
    this.data = workspace.data;
    this.regionStrains = this.data.regionStrains;
    this.coordinates = spanOf([this.data.bend, this.data.regionStrains]);
    if (model.stressGuard === "auto") this.backup = this.coordinates.slice();
    const { sampleVolumes, sampleCount } = this.data;
    this.energyNoise =
      ENERGY_NOISE * sampleVolumes.reduce((sum, w, p) => sum + w * regions[Math.floor(p / sampleCount)].mu, 0);
    this.changing.push(this.coordinates, this.carried);
    this.statics = new ReducedStatics(workspace, regions, this.reduction);
    this.firstMode = this.summarise(this.statics.unloadedMode, this.data.turnCoupling);
  }

  override get outOfRange(): boolean {
    return !isWithin(this.reduction.range, this.data.bend, this.regionStrains);
  }

  restMode(): ViscoelasticMode & ModeSummary {
    this.ensureStarted();
    return this.summarise(this.statics.lowestMode(), this.data.turnMomentum);
  }

  override restore(snapshot: Snapshot): void {
    super.restore(snapshot);
    this.readMode();
  }

  applyModalImpulse(impulse: number): void {
    const { data } = this;
    data.bendMomentum[0] += impulse;
    data.bendRate[0] += impulse;
    data.guardRate[0] += impulse;
    this.readMode();
  }

  /** v = R(φ)(Φ(p − ωw) + ωJ(X + Φq)) */
  readTipFaceVelocity(velocity: Float64Array): void {
    const { data, carried } = this;
    const omega = carried[SPEED];
    let vx = -omega * this.reduction.restMarks[FACE + 1];
    let vy = omega * this.reduction.restMarks[FACE];
    for (let i = 0; i < data.shapeCount; i++) {
      const x = data.markShapes[i * MARK_COUNT + FACE];
      const y = data.markShapes[i * MARK_COUNT + FACE + 1];
      const rate = data.bendMomentum[i] - omega * data.turnMomentum[i];
      vx += x * rate - omega * y * data.bend[i];
      vy += y * rate + omega * x * data.bend[i];
    }
    velocity[0] = carried[COS] * vx - carried[SIN] * vy;
    velocity[1] = carried[SIN] * vx + carried[COS] * vy;
  }

  readField(field: Field): void {
    this.ensureStarted();
    const { data, state, reduction } = this;
    const body = bodyOf(this.model);
    this.laws ??= lawsOf(body);
    const speed = this.carried[SPEED];
    const bend = combine(reduction.shapes, data.bend);
    const turning = rotated(addScaled(bend.slice(), 1, body.levers), Math.PI / 2);
    const bending = combine(reduction.shapes, addScaled(data.bendMomentum.slice(), -speed, data.turnMomentum));
    field.displacement.set(placeInWorld(body, bend, state.angle));
    field.velocity.set(rotated(addScaled(bending, speed, turning), state.angle));
    field.stress.set(averageAtNodes(body.grid, stressField(body, this.laws, reduction, data)));
  }

  protected takeSubstep(): boolean {
    this.turnFrame();
    if (!this.advanceCoordinates()) {
      this.carried.set(this.before);
      return false;
    }
    this.measure();
    this.reportReaction();
    this.bookWork();
    return true;
  }

  protected comeToRest(start: "static" | "unloaded"): void {
    const { data, carried, state } = this;
    const { shapeCount: n, frameLoads } = data;
    this.coordinates.fill(0);
    data.lastStepLength[0] = this.substep.length;
    data.guardTorque[0] = 0;
    carried.fill(0);
    carried.set([Math.cos(this.substep.to), Math.sin(this.substep.to)], COS);
    this.turnFrame();
    if (start === "static")
      this.statics.settle(data.bend.map((_, i) => dot(frameLoads, data.markShapes.subarray(i * MARK_COUNT))));
    else this.kernels.respondReduced();
    const columns = Array.from(data.bend, (_, j) => data.gyroscopic.subarray(j * n, (j + 1) * n));
    data.turnMomentum.set(addScaled(combine(columns, data.bend), 1, data.turnCoupling));

    this.measure();
    this.before.set(carried);
    this.reportReaction();
    if (start === "unloaded") state.force_x = state.force_y = state.torque = 0;
  }

  /** Changes nothing, and returns false, if the system is not definite or its linearisation makes too much energy. */
  private advanceCoordinates(): boolean {
    const { data, coordinates, backup } = this;
    backup?.set(coordinates);
    if (this.kernels.stepReduced() === 0) return false;
    const energy = this.ledger.kinetic + data.elasticEnergy[0] + data.lawEnergy[0];
    if (!backup || Math.abs(data.defect[0]) <= MOST_DEFECT * energy + this.energyNoise) return true;
    coordinates.set(backup);
    return false;
  }

  /** `turning` is w, for the shape that the mode is about. */
  private summarise({ shape, ...mode }: ReducedMode, turning: Float64Array): ViscoelasticMode & ModeSummary {
    const part = (at: number): number =>
      shape.reduce((sum, q, i) => sum + q * this.data.markShapes[i * MARK_COUNT + at], 0);
    const mark = (at: number): Vector => [part(at), part(at + 1)];
    return {
      ...mode,
      tip: mark(TIP),
      tipFace: mark(FACE),
      massMoment: mark(MOMENT),
      angularMomentum: dot(shape, turning),
    };
  }

  /** The pivot's speed, and the loads as the mean of the step's two frames sees them. */
  private turnFrame(): void {
    const { carried, before, tipForce, correctionForce } = this;
    const { frameSpeed, frameLoads, lastStepLength } = this.data;
    const { gravity } = this.model;
    const h = this.substep.length;
    this.data.stepLength[0] = h;
    before.set(carried);
    carried[COS] = Math.cos(this.substep.to);
    carried[SIN] = Math.sin(this.substep.to);
    carried[MEAN_SPEED] = (this.substep.to - this.substep.from) / h;
    carried[SPEED] = carried[MEAN_SPEED] + ((carried[MEAN_SPEED] - before[MEAN_SPEED]) * h) / (h + lastStepLength[0]);
    const cos = (before[COS] + carried[COS]) / 2;
    const sin = (before[SIN] + carried[SIN]) / 2;
    const forceX = tipForce[0] + correctionForce[0];
    const forceY = tipForce[1] + correctionForce[1];
    frameSpeed[0] = carried[MEAN_SPEED];
    frameLoads[MOMENT] = cos * gravity[0] + sin * gravity[1];
    frameLoads[MOMENT + 1] = cos * gravity[1] - sin * gravity[0];
    frameLoads[FACE] = cos * forceX + sin * forceY;
    frameLoads[FACE + 1] = cos * forceY - sin * forceX;
  }

  /** From the coordinates to the tip, the momenta and the energies. */
  private measure(): void {
    this.kernels.measureReduced();
    const { carried, state, ledger, data } = this;
    const { bendMarks, momentumMarks, turnMarks } = data;
    const { restMarks, inertia } = this.reduction;
    const { gravity } = this.model;
    const cos = carried[COS];
    const sin = carried[SIN];
    const speed = carried[SPEED];
    for (let mark = MOMENT; mark <= TIP; mark += 2) {
      const x = restMarks[mark] + bendMarks[mark];
      const y = restMarks[mark + 1] + bendMarks[mark + 1];
      // Φ q̇ + ω J x, with q̇ = p − ω w
      const vx = momentumMarks[mark] - speed * (turnMarks[mark] + y);
      const vy = momentumMarks[mark + 1] - speed * (turnMarks[mark + 1] - x);
      if (mark === TIP) {
        state.tip_ux = cos * x - sin * y - restMarks[TIP];
        state.tip_uy = sin * x + cos * y - restMarks[TIP + 1];
        state.tip_vx = cos * vx - sin * vy;
        state.tip_vy = sin * vx + cos * vy;
      } else {
        carried[WORLD_MOMENT + mark] = cos * x - sin * y;
        carried[WORLD_MOMENT + mark + 1] = sin * x + cos * y;
      }
      if (mark === MOMENT) {
        carried[MOMENTUM] = cos * vx - sin * vy;
        carried[MOMENTUM + 1] = sin * vx + cos * vy;
      }
    }
    carried[REST_INERTIA] = inertia + data.addedInertia[0];
    carried[ANGULAR_MOMENTUM] = data.shapeAngularMomentum[0] + carried[MEAN_SPEED] * carried[REST_INERTIA];
    ledger.kinetic =
      data.shapeKineticEnergy[0] + (carried[REST_INERTIA] * carried[MEAN_SPEED] * carried[MEAN_SPEED]) / 2;
    ledger.elastic = data.elasticEnergy[0];
    ledger.potential =
      gravity[0] * (restMarks[MOMENT] - carried[WORLD_MOMENT]) +
      gravity[1] * (restMarks[MOMENT + 1] - carried[WORLD_MOMENT + 1]);
    this.readMode();
  }

  private readMode(): void {
    this.modalState.amplitude = this.data.bend[0];
    this.modalState.rate = this.data.bendRate[0];
  }

  /** The pivot supplies whatever change of momentum the loads do not. */
  private reportReaction(): void {
    const { carried, before, state, tipForce, correctionForce } = this;
    const { gravity } = this.model;
    const h = this.substep.length;
    const { frameLoads, guardTorque } = this.data;
    const { mass } = this.reduction;
    state.force_x = (carried[MOMENTUM] - before[MOMENTUM]) / h - mass * gravity[0] - tipForce[0] - correctionForce[0];
    state.force_y =
      (carried[MOMENTUM + 1] - before[MOMENTUM + 1]) / h - mass * gravity[1] - tipForce[1] - correctionForce[1];
    let moment = 0;
    for (let mark = MOMENT; mark <= FACE; mark += 2) {
      const at = WORLD_MOMENT + mark;
      // The lever arm in the pivot's frame, summed over the step's two ends.
      const x =
        before[COS] * before[at] +
        before[SIN] * before[at + 1] +
        carried[COS] * carried[at] +
        carried[SIN] * carried[at + 1];
      const y =
        before[COS] * before[at + 1] -
        before[SIN] * before[at] +
        carried[COS] * carried[at + 1] -
        carried[SIN] * carried[at];
      moment += (x * frameLoads[mark + 1] - y * frameLoads[mark]) / 2;
    }
    // Rⁿ⁺¹ − Rⁿ = 2 tan(Δφ/2) J (Rⁿ + Rⁿ⁺¹)/2, so with this factor the torque's work is exactly torque × Δφ.
    const half = (carried[MEAN_SPEED] * h) / 2;
    const chord = half === 0 ? 1 : Math.tan(half) / half;
    state.torque = (carried[ANGULAR_MOMENTUM] - before[ANGULAR_MOMENTUM]) / h + guardTorque[0] - chord * moment;
  }

  private bookWork(): void {
    const { carried, before, ledger, tipForce, correctionForce } = this;
    const dx = carried[WORLD_FACE] - before[WORLD_FACE];
    const dy = carried[WORLD_FACE + 1] - before[WORLD_FACE + 1];
    const jump = carried[MEAN_SPEED] - before[MEAN_SPEED];
    ledger.pivotWork += this.state.torque * (this.substep.to - this.substep.from);
    ledger.loadWork += tipForce[0] * dx + tipForce[1] * dy;
    ledger.correctionWork += correctionForce[0] * dx + correctionForce[1] * dy;
    ledger.guardWork += this.data.defect[0];
    // The little mass that the shapes do not carry takes each new speed at once, as in a plastic impact.
    ledger.dissipated += this.data.dissipation[0] + (before[REST_INERTIA] * jump * jump) / 2;
  }
}
