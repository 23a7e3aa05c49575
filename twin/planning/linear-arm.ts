// The arm's lowest modes about its rest shape, which changes with the pivot's angle. With s = −decay + i frequency,
//
//     z′ = s z − coupling φ″ / √frequency,    q′ = Im(s z) / √frequency,
//
// where the roots keep a swing's action as its frequency changes. A run of this costs next to nothing. It tells the
// optimiser which way to go, and the surrogate tells where it is.
import { largest } from "../numerics/vectors.ts";
import type { Jacobian } from "./active-set.ts";
import type { Response } from "./motion.ts";
import { INTERVAL, type RestMode, type RestTable } from "./rest-table.ts";

const MOST_MODES = 6;
/** rad in a time step. A quicker mode only follows the rows. */
const MOST_PHASE = 2;

// The places in a node's row, for each mode: s, and the factor by which z is multiplied in a step.
const S_RE = 0;
const S_IM = 1;
const TURN_RE = 2;
const TURN_IM = 3;
/** coupling / √frequency */
const GAIN = 4;
const WIDTH = 5;

/** [modes × 2] z of each mode, its real part and then its imaginary one */
export type Swing = Float64Array;

/** How an arm is stepped: its clock's rate, and the midpoint rule's substeps in a time step, which may be a fraction. */
export interface Stepping {
  readonly clockRate: number;
  readonly substeps: number;
}

/** What holds at each row of a motion. */
interface Path {
  /** [rows × modes × WIDTH] */
  readonly modes: Float64Array;
  /** [rows] kg·m², the inertia about the pivot; and N·m/rad, the slope of the holding torque */
  readonly inertia: Float64Array;
  readonly slope: Float64Array;
}

interface Node {
  readonly modes: readonly RestMode[];
  readonly inertia: number;
  readonly torque: number;
}

export class LinearArm {
  /** Those at the angle where the move ends. */
  readonly modes: readonly RestMode[];
  private readonly table: RestTable;
  private readonly to: number;
  private readonly timeStep: number;
  private readonly nodes = new Map<number, Node>();
  private readonly last: Node;
  /** For each way of stepping. */
  private readonly rows = new Map<string, Map<Node, Float64Array>>();

  /** `modes` are all those at the angle `to`. */
  constructor(table: RestTable, to: number, modes: readonly RestMode[]) {
    this.table = table;
    this.to = to;
    this.timeStep = table.model.timeStep;
    this.modes = modes.filter(({ frequency }, i) => i < MOST_MODES && frequency * this.timeStep < MOST_PHASE);
    this.last = { modes: this.modes, inertia: inertiaOf(modes), torque: 0 };
  }

  /** The swing that is left when the pivot has gone through `angle` with `acceleration` (rad/s²), from a swing `start`. */
  swingAfter(angle: Float64Array, acceleration: Float64Array | undefined, stepping: Stepping, start?: Swing): Swing {
    const swing = start?.slice() ?? new Float64Array(2 * this.modes.length);
    this.drive(this.pathOf(angle, stepping), acceleration, swing);
    return swing;
  }

  /** Adds to the response to a move what a `swing` at its start does: to the torque, and to the tip from the end on. */
  addSwing(response: Response, angle: Float64Array, swing: Swing, stepping: Stepping): void {
    this.addEffect(response, this.pathsOf(angle, response, stepping), undefined, swing.slice(), stepping);
  }

  /**
   * How the `response` to a move changes with each column of changes in its angle and acceleration. The tip's velocity
   * is given only from the move's end on. The strain is taken to follow the torque, as that at the root does.
   */
  derivatives(
    angle: Float64Array,
    response: Response,
    columns: Readonly<Record<"angle" | "acceleration", Jacobian>>,
    stepping: Stepping,
  ): Response[] {
    const [rows, steps] = [response.torque.length, angle.length - 1];
    const paths = this.pathsOf(angle, response, stepping);
    const [path] = paths;
    const strainPerTorque = largest(response.strain) / (largest(response.torque) || Infinity);
    return columns.acceleration.map((acceleration, c) => {
      const [torque, strain] = [new Float64Array(rows), new Float64Array(rows)];
      const change = { torque, strain, tipVelocity: new Float64Array(3 * rows), peakStrains: response.peakStrains };
      this.addEffect(change, paths, acceleration, new Float64Array(2 * this.modes.length), stepping);
      const turned = columns.angle[c];
      for (let k = 1; k <= steps; k++) {
        torque[k] += (path.inertia[k] * (acceleration[k - 1] + acceleration[k])) / 2;
        torque[k] += (path.slope[k] * (turned[k - 1] + turned[k])) / 2;
      }
      for (let k = 0; k < rows; k++) strain[k] = Math.sign(response.torque[k]) * strainPerTorque * torque[k];
      return change;
    });
  }

  private addEffect(
    response: Response,
    [move, after]: readonly Path[],
    acceleration: Float64Array | undefined,
    swing: Swing,
    stepping: Stepping,
  ): void {
    const { torque } = response;
    const steps = move.inertia.length - 1;
    const momentum = new Float64Array(torque.length);
    this.drive(move, acceleration, swing, momentum);
    this.addRinging(response, steps, swing, stepping);
    momentum[steps] = 0;
    this.drive(after, undefined, swing, momentum.subarray(steps));
    for (let k = 1; k < torque.length; k++) torque[k] += (momentum[k] - momentum[k - 1]) / this.timeStep;
  }

  /** Adds to a response, from the row `first` on, the tip's velocity as a swing dies away at the move's last angle. */
  private addRinging({ tipVelocity }: Response, first: number, swing: Swing, stepping: Stepping): void {
    const [cos, sin] = [Math.cos(this.to), Math.sin(this.to)];
    const row = this.rowOf(this.last, stepping);
    for (const [i, { tip, frequency }] of this.modes.entries()) {
      const [x, y, z] = [cos * tip[0] - sin * tip[1], sin * tip[0] + cos * tip[1], tip[2]];
      const [sRe, sIm] = [row[WIDTH * i + S_RE] / Math.sqrt(frequency), row[WIDTH * i + S_IM] / Math.sqrt(frequency)];
      const [turnRe, turnIm] = [row[WIDTH * i + TURN_RE], row[WIDTH * i + TURN_IM]];
      let re = swing[2 * i];
      let im = swing[2 * i + 1];
      for (let at = 3 * first; at < tipVelocity.length; at += 3) {
        const rate = sRe * im + sIm * re;
        tipVelocity[at] += x * rate;
        tipVelocity[at + 1] += y * rate;
        tipVelocity[at + 2] += z * rate;
        const next = turnRe * re - turnIm * im;
        im = turnRe * im + turnIm * re;
        re = next;
      }
    }
  }

  /** Steps `swing` along a path by the trapezoid rule, and adds to `momentum` [rows] Σ coupling q′. */
  private drive(
    { modes, inertia }: Path,
    acceleration: Float64Array | undefined,
    swing: Swing,
    momentum?: Float64Array,
  ): void {
    const count = this.modes.length;
    const half = this.timeStep / 2;
    for (let i = 0; i < count; i++) {
      let re = swing[2 * i];
      let im = swing[2 * i + 1];
      for (let k = 0, at = WIDTH * i; k < inertia.length; k++, at += WIDTH * count) {
        const kick = acceleration ? -half * modes[at + GAIN] * acceleration[k] : 0;
        if (k > 0) {
          const next = modes[at + TURN_RE] * re - modes[at + TURN_IM] * im + kick;
          im = modes[at + TURN_RE] * im + modes[at + TURN_IM] * re;
          re = next;
        }
        if (momentum) momentum[k] += modes[at + GAIN] * (modes[at + S_RE] * im + modes[at + S_IM] * re);
        if (k + 1 < inertia.length) re += kick;
      }
      swing[2 * i] = re;
      swing[2 * i + 1] = im;
    }
  }

  /** During a move, and for the rest of a response. */
  private pathsOf(angle: Float64Array, { torque }: Response, stepping: Stepping): Path[] {
    return [angle, new Float64Array(torque.length - angle.length + 1).fill(this.to)].map((rows) =>
      this.pathOf(rows, stepping),
    );
  }

  private pathOf(angle: Float64Array, stepping: Stepping): Path {
    const width = WIDTH * this.modes.length;
    const [inertia, slope] = [new Float64Array(angle.length), new Float64Array(angle.length)];
    const modes = new Float64Array(angle.length * width);
    let index = NaN;
    let [a, b] = [this.last, this.last];
    let [low, high]: Float64Array[] = [];
    for (let k = 0; k < angle.length; k++) {
      // A step's turn is that of its middle.
      const place = (angle[k] + angle[Math.max(k - 1, 0)]) / 2 / INTERVAL;
      if (Math.floor(place) !== index) {
        index = Math.floor(place);
        [a, b] = [this.nodeAt(index), this.nodeAt(index + 1)];
        [low, high] = [this.rowOf(a, stepping), this.rowOf(b, stepping)];
      }
      const share = place - index;
      for (let j = 0; j < width; j++) modes[k * width + j] = low[j] + share * (high[j] - low[j]);
      inertia[k] = a.inertia + share * (b.inertia - a.inertia);
      slope[k] = (b.torque - a.torque) / INTERVAL;
    }
    return { modes, inertia, slope };
  }

  /** [modes × WIDTH] */
  private rowOf(node: Node, stepping: Stepping): Float64Array {
    const key = `${stepping.clockRate} ${stepping.substeps}`;
    const rows = this.rows.get(key) ?? new Map<Node, Float64Array>();
    const row = rows.get(node) ?? this.createRow(node, stepping);
    this.rows.set(key, rows.set(node, row));
    return row;
  }

  private createRow({ modes }: Node, { clockRate, substeps }: Stepping): Float64Array {
    const row = new Float64Array(WIDTH * modes.length);
    const half = (clockRate * this.timeStep) / substeps / 2;
    for (const [i, { frequency, decay, coupling }] of modes.entries()) {
      // The midpoint rule multiplies z by (1 + s h/2) / (1 − s h/2).
      const [x, y] = [decay * half, frequency * half];
      const size = (Math.hypot(1 - x, y) / Math.hypot(1 + x, y)) ** substeps;
      const phase = substeps * (Math.atan2(y, 1 - x) + Math.atan2(y, 1 + x));
      row.set(
        [-decay, frequency, size * Math.cos(phase), size * Math.sin(phase), coupling / Math.sqrt(frequency)],
        WIDTH * i,
      );
    }
    return row;
  }

  /** Where the arm cannot rest, or has no modes, it is taken to be as it is one node nearer to the move's end. */
  private nodeAt(index: number): Node {
    let node = this.nodes.get(index);
    if (node) return node;
    const { modes, torque = 0 } = this.table.node(index) ?? {};
    const way = this.to / INTERVAL - index;
    if (modes)
      node = {
        modes: this.modes.map((mode, i) => counterpart(mode, i, modes.all)),
        inertia: inertiaOf(modes.all),
        torque,
      };
    else node = Math.abs(way) < 1 ? this.last : this.nodeAt(index + Math.sign(way));
    this.nodes.set(index, node);
    return node;
  }
}

/** kg·m². All the surrogate's modes together carry nearly all of it. */
function inertiaOf(modes: readonly RestMode[]): number {
  return modes.reduce((sum, { coupling }) => sum + coupling ** 2, 0);
}

/** The same mode at another angle, with the same sign. Two of a solid's may have changed places. */
function counterpart({ tip }: RestMode, index: number, others: readonly RestMode[]): RestMode {
  const cosine = (other: RestMode): number =>
    (tip[0] * other.tip[0] + tip[1] * other.tip[1] + tip[2] * other.tip[2]) /
    Math.hypot(...tip) /
    Math.hypot(...other.tip);
  const best = others
    .slice(Math.max(index - 1, 0), index + 2)
    .reduce((most, each) => (Math.abs(cosine(each)) > Math.abs(cosine(most)) + 0.5 ? each : most), others[index]);
  return cosine(best) < 0 ? { ...best, coupling: -best.coupling } : best;
}
