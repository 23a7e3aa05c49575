import { bodyOf } from "../element/body.ts";
import type { Probe } from "../element/probe.ts";
import { FiniteElementEngine } from "../engine/finite-element.ts";
import type { Model } from "../model/model.ts";
import { SHAPE_COUNT } from "../reduction/basis.ts";
import { reductionOf } from "../reduction/cache.ts";
import { SurrogateEngine } from "../reduction/surrogate.ts";
import { entryOf } from "../solver/pattern.ts";
import type { Shadow } from "./shadow.ts";

/** What it gives the first mode, unless the mesh is too fine for that. */
const DAMPING_RATIO = 0.1;
/** For triangles up to the third order, a mass matrix's inverse is at most so many times that of its diagonal. */
const CONSISTENT_MASS = 4;
/** Where the tip face's x lies among a surrogate's marks. */
const FACE = 2;

/**
 * A damper between the tip faces of the engine and the shadow. It takes out what the pull shakes into the engine's
 * higher modes, and keeps an undamped engine in phase. It senses just where it acts, so it can excite no mode.
 */
export class Tether {
  /** N, along the mode's direction */
  force = 0;
  /** N·s/m */
  private readonly resistance: number;
  /** m/s along the mode's direction: of the face that was last read */
  private speed = NaN;
  private readonly shadow: Shadow;
  private readonly face: Probe;
  private readonly restMarks: Float64Array;

  constructor(shadow: Shadow) {
    const { model } = shadow.physics;
    const wanted = (2 * DAMPING_RATIO * Math.abs(shadow.scales.stiffness)) / shadow.bending.frequency;
    this.shadow = shadow;
    this.face = bodyOf(model).tipFace;
    this.restMarks = reductionOf(model).restMarks;
    // It is explicit, and so stable while cτ is below twice the mass that a blow to the face meets.
    this.resistance = Math.min(wanted, leastFaceMass(model) / model.timeStep);
  }

  update(): void {
    const { physics, surrogate } = this.shadow;
    this.readSurrogate(surrogate);
    const target = this.speed;
    if (physics instanceof SurrogateEngine) this.readSurrogate(physics);
    if (physics instanceof FiniteElementEngine) this.readElements(physics);
    this.force = this.resistance * (target - this.speed);
  }

  /** v = R(φ)(Φ(p − ωw) + ωJ(X + Φq)) */
  private readSurrogate({ data, state }: SurrogateEngine): void {
    const { pivotSpeed: omega, bending } = this.shadow;
    let vx = -omega * this.restMarks[FACE + 1];
    let vy = omega * this.restMarks[FACE];
    for (let i = 0; i < SHAPE_COUNT; i++) {
      const x = data.markShapes[i * SHAPE_COUNT + FACE];
      const y = data.markShapes[i * SHAPE_COUNT + FACE + 1];
      const rate = data.bendMomentum[i] - omega * data.turnMomentum[i];
      vx += x * rate - omega * y * data.bend[i];
      vy += y * rate + omega * x * data.bend[i];
    }
    const cos = Math.cos(state.angle);
    const sin = Math.sin(state.angle);
    this.speed = bending.direction[0] * (cos * vx - sin * vy) + bending.direction[1] * (sin * vx + cos * vy);
  }

  private readElements({ data: { velocity } }: FiniteElementEngine): void {
    const { nodes, weights } = this.face;
    const { direction } = this.shadow.bending;
    this.speed = 0;
    for (let a = 0; a < nodes.length; a++) {
      this.speed += weights[a] * (direction[0] * velocity[2 * nodes[a]] + direction[1] * velocity[2 * nodes[a] + 1]);
    }
  }
}

/** kg, a lower bound on 1 / (w·M⁻¹w) for the face's weights w */
function leastFaceMass(model: Model): number {
  const { grid, mass, tipFace } = bodyOf(model);
  const diagonal = (a: number): number => mass[entryOf(grid.pattern, tipFace.nodes[a], tipFace.nodes[a])];
  return 1 / (CONSISTENT_MASS * tipFace.weights.reduce((sum, weight, a) => sum + weight ** 2 / diagonal(a), 0));
}
