import { dot, scaled } from "../analysis/vectors.ts";
import { bodyOf, multiply } from "../element/body.ts";
import { FiniteElementEngine } from "../engine/finite-element.ts";
import { reductionOf } from "../reduction/cache.ts";
import { SurrogateEngine } from "../reduction/surrogate.ts";
import type { Shadow } from "./shadow.ts";

const DAMPING_RATIO = 0.1;

/**
 * A damper between the first modes of the engine and the shadow. Both get the same pull, but they differ a little,
 * and without it an undamped engine would drift out of phase.
 */
export class Tether {
  /** m, in the units of scales.ts */
  force = 0;
  /** m, by which the shadow led the engine; NaN while the tether is slack */
  private gap = NaN;
  private readonly shadow: Shadow;
  /** [nodes × 2] M Φ₁, scaled to the tip: it picks the first mode out of a displacement, and sees no other */
  private readonly weights: Float64Array;
  private readonly levers: Float64Array;
  private readonly atRest: number;
  private readonly gain: number;

  constructor(shadow: Shadow) {
    const { model } = shadow.physics;
    const { grid, mass, levers } = bodyOf(model);
    const { halfStep } = shadow.scales;
    this.shadow = shadow;
    this.weights = scaled(multiply(grid.pattern, mass, reductionOf(model).shapes[0]), shadow.bending.tipShare);
    this.levers = levers;
    this.atRest = dot(this.weights, levers);
    // It acts one step late, which would excite a mode that the time step barely resolves.
    this.gain = (DAMPING_RATIO * Math.max(1 - 2 * halfStep, 0)) / halfStep;
  }

  slacken(): void {
    this.gap = NaN;
    this.force = 0;
  }

  /** Call it before each step in which the engine is pulled. */
  update(): void {
    const { physics, bend, bending } = this.shadow;
    const before = this.gap;
    this.gap = bend;
    if (physics instanceof SurrogateEngine) this.gap -= bending.tipShare * physics.data.bend[0];
    if (physics instanceof FiniteElementEngine) this.subtractBend(physics);
    this.force = Number.isNaN(before) ? 0 : this.gain * (this.gap - before);
  }

  /** q = m·(R(−φ)(X + u) − X) */
  private subtractBend({ data, state }: FiniteElementEngine): void {
    const { weights: m, levers: X } = this;
    const u = data.displacement;
    let along = 0;
    let across = 0;
    for (let i = 0; i < m.length; i += 2) {
      const x = X[i] + u[i];
      const y = X[i + 1] + u[i + 1];
      along += m[i] * x + m[i + 1] * y;
      across += m[i] * y - m[i + 1] * x;
    }
    this.gap -= Math.cos(state.angle) * along + Math.sin(state.angle) * across - this.atRest;
  }
}
