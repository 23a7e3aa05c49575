import type { ModalEngine } from "../engine/engine.ts";
import type { State } from "../engine/state.ts";
import { dynamicModulus } from "../material/relaxation.ts";
import type { Vector } from "../mesh/mesh.ts";

/** The arm as one oscillator: its first mode, which carries nearly all that a model gets wrong. */
export class Bending {
  /** rad/s, with the stiffness that a creeping material shows at this pace */
  readonly frequency: number;
  readonly dampingRatio: number;
  /** m, from the pivot to the tip */
  readonly length: number;
  /** m of the tip's deflection for a unit of the mode's coordinate */
  readonly tipShare: number;
  /** [2] the unit vector, in the fixed frame, along which the mode moves the tip; `follow` sets it */
  readonly direction = new Float64Array(2);
  private readonly lever: Vector;
  /** The direction's parts along the line from the pivot to the tip, and across it. */
  private readonly slant: Vector;

  constructor({ model, firstMode }: ModalEngine) {
    const { retardationTime, creep } = model.material;
    const { storage, loss } = dynamicModulus(creep, firstMode.omega);
    this.frequency = firstMode.omega * Math.sqrt(storage);
    this.dampingRatio = (this.frequency * retardationTime + loss) / (2 * storage);

    const [x, y] = [model.tip[0] - model.pivot[0], model.tip[1] - model.pivot[1]];
    const [tipX, tipY] = firstMode.tip;
    const slant = Math.atan2(tipY, tipX) - Math.atan2(y, x);
    // A mode's sign is arbitrary. Stored weights need one that is not: a positive deflection is anticlockwise.
    const sign = Math.sin(slant) < 0 ? -1 : 1;
    this.lever = [x, y];
    this.length = Math.hypot(x, y);
    this.tipShare = sign * Math.hypot(tipX, tipY);
    this.slant = [sign * Math.cos(slant), sign * Math.sin(slant)];
  }

  /** Turns `direction` with the tip, which the pivot and the bending both move. */
  follow(state: Readonly<State>): void {
    const { lever, slant, direction } = this;
    const x = lever[0] + state.tip_ux;
    const y = lever[1] + state.tip_uy;
    const distance = Math.sqrt(x * x + y * y) + Number.MIN_VALUE;
    direction[0] = (slant[0] * x - slant[1] * y) / distance;
    direction[1] = (slant[0] * y + slant[1] * x) / distance;
  }
}
