import { type Body, bodyOf } from "../element/body.ts";
import { linearStress } from "../element/tensors.ts";
import { ElasticEngine } from "../engine/elastic.ts";
import type { Field, ModalEngine, ModeSummary, Snapshot } from "../engine/engine.ts";
import { averageAtNodes, placeInWorld } from "../engine/field.ts";
import { InputError } from "../errors.ts";
import { createWorkspace, type Kernels } from "../kernels/workspace.ts";
import { lawOf } from "../material/laws.ts";
import type { ViscoelasticMode } from "../material/relaxation.ts";
import type { Vector } from "../mesh/mesh.ts";
import type { Model } from "../model/model.ts";
import { addScaled, combine, dot, rotated, scaled } from "../numerics/vectors.ts";
import { SHAPE_COUNT } from "./basis.ts";
import { reductionOf } from "./cache.ts";
import { changingPart, type ReducedLayout, reducedLayout, stiffnessScale } from "./layout.ts";
import type { Reduction } from "./reduction.ts";
import { lowestReducedMode, solveReducedStatic } from "./statics.ts";

// Where the x of each mark lies among the marks; its y follows. Then where the marks' parts from p and w start.
const MOMENT = 0;
const FACE = 2;
const TIP = 4;
const FROM_P = SHAPE_COUNT;
const FROM_W = 2 * SHAPE_COUNT;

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

/** The finite-element model projected on 8 shapes and 12 stresses, in the frame that turns with the pivot. */
export class SurrogateEngine extends ElasticEngine implements ModalEngine {
  readonly kind = "surrogate";
  readonly regionStrains = new Float64Array(1);
  readonly firstMode: ViscoelasticMode & ModeSummary;
  readonly modalState = { amplitude: NaN, rate: NaN };
  private readonly data: ReducedLayout;
  private readonly kernels: Kernels;
  private readonly reduction: Reduction;
  private readonly coordinates: Float64Array;
  private readonly carried = new Float64Array(CARRIED_COUNT);
  /** The same, as they were before the step in hand. */
  private readonly before = new Float64Array(CARRIED_COUNT);
  private body?: Body;

  constructor(model: Model) {
    super(model);
    this.reduction = reductionOf(model);
    ({ kernels: this.kernels, data: this.data } = createWorkspace(reducedLayout(model, this.reduction)));
    this.coordinates = changingPart(this.data);
    this.changing.push(this.coordinates, this.carried, this.regionStrains);
    const omega = Math.abs(this.data.linearStrain[0]);
    this.firstMode = this.summarise(Float64Array.of(1), omega, omega * omega);
    if (model.materials || model.material.spectrum || lawOf(model.material).series) {
      throw new InputError("The surrogate takes one St. Venant-Kirchhoff material with at most one Maxwell branch.");
    }
  }

  restMode(): ViscoelasticMode & ModeSummary {
    this.ensureStarted();
    const { omega, shape, stiffness } = lowestReducedMode(this.data, this.data.bend, this.reduction.shapes.length);
    return this.summarise(shape, omega, stiffness);
  }

  private summarise(shape: Float64Array, omega: number, stiffness: number): ViscoelasticMode & ModeSummary {
    const { markShapes, turnCoupling, turnMomentum } = this.data;
    const part = (at: number): number => shape.reduce((sum, q, i) => sum + q * markShapes[i * SHAPE_COUNT + at], 0);
    const mark = (at: number): Vector => [part(at), part(at + 1)];
    return {
      omega,
      parts: [{ material: this.model.material, stiffness }],
      tip: mark(TIP),
      tipFace: mark(FACE),
      massMoment: mark(MOMENT),
      angularMomentum: dot(shape, this.firstMode ? turnMomentum : turnCoupling),
    };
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
    for (let i = 0; i < SHAPE_COUNT; i++) {
      const x = data.markShapes[i * SHAPE_COUNT + FACE];
      const y = data.markShapes[i * SHAPE_COUNT + FACE + 1];
      const rate = data.bendMomentum[i] - omega * data.turnMomentum[i];
      vx += x * rate - omega * y * data.bend[i];
      vy += y * rate + omega * x * data.bend[i];
    }
    velocity[0] = carried[COS] * vx - carried[SIN] * vy;
    velocity[1] = carried[SIN] * vx + carried[COS] * vy;
  }

  readField(field: Field): void {
    this.body ??= bodyOf(this.model);
    const { body, data, state } = this;
    const { shapes, strains } = this.reduction;
    const speed = this.carried[SPEED];
    const bend = combine(shapes, data.bend);
    const turning = rotated(addScaled(bend.slice(), 1, body.levers), Math.PI / 2);
    const bending = combine(shapes, addScaled(data.bendMomentum.slice(), -speed, data.turnMomentum));
    const stress = scaled(addScaled(data.bendStress.slice(), 1, data.bendCreep), 1 / stiffnessScale(this.model));
    field.displacement.set(placeInWorld(body, bend, state.angle));
    field.velocity.set(rotated(addScaled(bending, speed, turning), state.angle));
    field.stress.set(averageAtNodes(body.grid, linearStress(body, combine(strains, stress))));
  }

  protected takeSubstep(): boolean {
    this.turnFrame();
    this.kernels.stepReduced();
    this.measure();
    this.reportReaction();
    this.bookWork();
    return true;
  }

  protected comeToRest(start: "static" | "unloaded"): void {
    const { data, carried, state } = this;
    this.coordinates.fill(0);
    carried.fill(0);
    carried.set([Math.cos(this.substep.to), Math.sin(this.substep.to)], COS);
    this.turnFrame();
    if (start === "static") {
      const loads = data.frameInputs.subarray(1);
      const load = data.bend.map((_, i) => dot(loads, data.markShapes.subarray(i * SHAPE_COUNT)));
      const { bend, stress } = solveReducedStatic(data, load);
      data.bend.set(bend);
      data.bendStress.set(stress);
    }
    const columns = Array.from(data.bend, (_, j) => data.gyroscopic.subarray(j * SHAPE_COUNT, (j + 1) * SHAPE_COUNT));
    data.turnMomentum.set(addScaled(combine(columns, data.bend), 1, data.turnCoupling));
    const { stressGuard, timeStep } = this.model;
    if (stressGuard !== "auto")
      data.guardMass.set(scaled(this.reduction.uniformGuard.mass, (stressGuard * timeStep ** 2) / 4));
    data.reducedTotals.fill(0);

    this.measure();
    this.before.set(carried);
    this.reportReaction();
    if (start === "unloaded") state.force_x = state.force_y = state.torque = 0;
  }

  /** The pivot's speed, and the loads as the mean of the step's two frames sees them. */
  private turnFrame(): void {
    const { carried, before, tipForce, correctionForce } = this;
    const { frameInputs } = this.data;
    const { gravity } = this.model;
    const h = this.substep.length;
    this.data.stepLength[0] = h;
    before.set(carried);
    carried[COS] = Math.cos(this.substep.to);
    carried[SIN] = Math.sin(this.substep.to);
    carried[MEAN_SPEED] = (this.substep.to - this.substep.from) / h;
    carried[SPEED] = 1.5 * carried[MEAN_SPEED] - 0.5 * before[MEAN_SPEED];
    const cos = (before[COS] + carried[COS]) / 2;
    const sin = (before[SIN] + carried[SIN]) / 2;
    const forceX = tipForce[0] + correctionForce[0];
    const forceY = tipForce[1] + correctionForce[1];
    frameInputs[0] = carried[MEAN_SPEED];
    frameInputs[1] = cos * gravity[0] + sin * gravity[1];
    frameInputs[2] = cos * gravity[1] - sin * gravity[0];
    frameInputs[3] = cos * forceX + sin * forceY;
    frameInputs[4] = cos * forceY - sin * forceX;
  }

  /** From the coordinates to the tip, the momenta and the energies. */
  private measure(): void {
    this.kernels.measureReduced();
    const { carried, state, ledger } = this;
    const { marks, reducedTotals: totals } = this.data;
    const { restMarks, inertia } = this.reduction;
    const { gravity } = this.model;
    const cos = carried[COS];
    const sin = carried[SIN];
    const speed = carried[SPEED];
    for (let mark = MOMENT; mark <= TIP; mark += 2) {
      const x = restMarks[mark] + marks[mark];
      const y = restMarks[mark + 1] + marks[mark + 1];
      // Φ q̇ + ω J x, with q̇ = p − ω w
      const vx = marks[FROM_P + mark] - speed * (marks[FROM_W + mark] + y);
      const vy = marks[FROM_P + mark + 1] - speed * (marks[FROM_W + mark + 1] - x);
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
    carried[REST_INERTIA] = inertia + totals[4] - totals[3];
    carried[ANGULAR_MOMENTUM] = totals[2] + carried[MEAN_SPEED] * carried[REST_INERTIA];
    ledger.kinetic = totals[0] + totals[1] + (carried[REST_INERTIA] * carried[MEAN_SPEED] * carried[MEAN_SPEED]) / 2;
    ledger.elastic = totals[5];
    ledger.potential =
      gravity[0] * (restMarks[MOMENT] - carried[WORLD_MOMENT]) +
      gravity[1] * (restMarks[MOMENT + 1] - carried[WORLD_MOMENT + 1]);
    this.regionStrains[0] = totals[6];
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
    const { frameInputs: loads, reducedTotals } = this.data;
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
      moment += (x * loads[2 + mark] - y * loads[1 + mark]) / 2;
    }
    // Rⁿ⁺¹ − Rⁿ = 2 tan(Δφ/2) J (Rⁿ + Rⁿ⁺¹)/2, so with this factor the torque's work is exactly torque × Δφ.
    const half = (carried[MEAN_SPEED] * h) / 2;
    const chord = half === 0 ? 1 : Math.tan(half) / half;
    state.torque = (carried[ANGULAR_MOMENTUM] - before[ANGULAR_MOMENTUM]) / h + reducedTotals[8] - chord * moment;
  }

  private bookWork(): void {
    const { carried, before, ledger, tipForce, correctionForce } = this;
    const dx = carried[WORLD_FACE] - before[WORLD_FACE];
    const dy = carried[WORLD_FACE + 1] - before[WORLD_FACE + 1];
    const jump = carried[MEAN_SPEED] - before[MEAN_SPEED];
    ledger.pivotWork += this.state.torque * (this.substep.to - this.substep.from);
    ledger.loadWork += tipForce[0] * dx + tipForce[1] * dy;
    ledger.correctionWork += correctionForce[0] * dx + correctionForce[1] * dy;
    // The little mass that the shapes do not carry takes each new speed at once, as in a plastic impact.
    ledger.dissipated += this.data.reducedTotals[7] + (before[REST_INERTIA] * jump * jump) / 2;
  }
}
