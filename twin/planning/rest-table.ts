// How an arm hangs and swings at each angle. That changes only with its load, so plans share what they have found.
import { firstDriven, SOLID_CANDIDATES } from "../analysis/modes.ts";
import type { ModeSummary, Physics } from "../engine/engine.ts";
import { DivergenceError, InputError } from "../errors.ts";
import { type Vibration, type ViscoelasticMode, vibrationOf } from "../material/relaxation.ts";
import type { Model } from "../model/model.ts";
import { SurrogateEngine } from "../reduction/surrogate.ts";

/** rad between the table's angles, so that the peak of the holding torque is missed by 0.1 % at most */
export const INTERVAL = Math.PI / 36;
const MOST_KEPT = 512;

/** What an arm bears all through a plan. */
export interface Loads {
  /** N, in the fixed frame */
  readonly tipForce: readonly number[];
  /** [model.actuators] */
  readonly inputs: readonly number[];
}

export interface RestState {
  readonly angle: number;
  /** N·m */
  readonly torque: number;
  /** [regions] */
  readonly strains: Float64Array;
}

/** A mode of unit mass about a rest shape: q″ + 2 decay q′ + (frequency² + decay²) q = −coupling φ″. */
export interface RestMode extends Vibration {
  /** kg·m², the angular momentum of a unit rate, with that of the sag which changes as the pivot turns */
  readonly coupling: number;
  /** [3] m, what a unit of q does to the tip, in the pivot's frame */
  readonly tip: readonly number[];
}

export interface RestModes {
  /** By rising frequency. */
  readonly all: readonly RestMode[];
  /** The lowest that the pivot excites. */
  readonly driven: Vibration;
}

/** The modes are missing where the arm is balanced upright. */
export type Rest = RestState & { readonly modes?: RestModes };

const tables = new WeakMap<Model, RestTable>();

export class RestTable {
  readonly model: Model;
  private readonly engine: SurrogateEngine;
  private readonly loads: Loads;
  /** By angle: the rest, or why there is none. */
  private readonly known = new Map<number, Rest | DivergenceError>();

  /** The model's last table if its loads differ from these by no more than the share `slack`, or else a new one. */
  static of(model: Model, loads: Loads, slack = 0): RestTable {
    const last = tables.get(model);
    const isNear = (a: readonly number[], b: readonly number[]): boolean =>
      (a.length > b.length ? a : b).every((_, k) => Math.abs((a[k] ?? 0) - (b[k] ?? 0)) <= slack * Math.abs(a[k] ?? 0));
    if (last && isNear(last.loads.tipForce, loads.tipForce) && isNear(last.loads.inputs, loads.inputs)) return last;
    const table = new RestTable(last?.engine ?? new SurrogateEngine(model), loads);
    tables.set(model, table);
    return table;
  }

  private constructor(engine: SurrogateEngine, { tipForce, inputs }: Loads) {
    this.model = engine.model;
    this.engine = engine;
    this.loads = { tipForce: [...tipForce], inputs: [...inputs] };
  }

  /** The surrogate that all plans for this model share, under some loads. It is theirs only until they return. */
  borrowEngine(loads: Loads): SurrogateEngine {
    this.engine.clockRate = 1;
    return bear(this.engine, loads);
  }

  /** Throws a `DivergenceError` if the arm cannot rest there. */
  exactlyAt(angle: number): Rest {
    const rest = this.find(angle);
    if (rest instanceof DivergenceError) throw rest;
    return rest;
  }

  /** At `index` intervals, if the arm can rest there. */
  node(index: number): Rest | undefined {
    const rest = this.find(index * INTERVAL);
    return rest instanceof DivergenceError ? undefined : rest;
  }

  /** Between the two nearest nodes, with the nearer one's higher modes. Where it has been before, that costs nothing. */
  near(angle: number): Rest {
    const index = Math.floor(angle / INTERVAL);
    const share = angle / INTERVAL - index;
    const [a, b] = [this.node(index), this.node(share === 0 ? index : index + 1)];
    if (!a?.modes || !b?.modes) return this.exactlyAt(angle);
    const mix = (first: number, second: number): number => first + share * (second - first);
    const [one, other] = [a.modes.driven, b.modes.driven];
    return {
      angle,
      torque: mix(a.torque, b.torque),
      strains: a.strains.map((strain, region) => mix(strain, b.strains[region])),
      modes: {
        all: (share < 0.5 ? a.modes : b.modes).all,
        driven: { frequency: mix(one.frequency, other.frequency), decay: mix(one.decay, other.decay) },
      },
    };
  }

  private find(angle: number): Rest | DivergenceError {
    const rest = this.known.get(angle) ?? this.measure(angle);
    if (this.known.size >= MOST_KEPT && !this.known.has(angle)) this.known.clear();
    this.known.set(angle, rest);
    return rest;
  }

  private measure(angle: number): Rest | DivergenceError {
    try {
      return { ...hang(this.borrowEngine(this.loads), angle), modes: this.modesAt(angle) };
    } catch (error) {
      if (error instanceof DivergenceError) return error;
      throw error;
    }
  }

  private modesAt(angle: number): RestModes | undefined {
    let modes: (ViscoelasticMode & ModeSummary)[];
    try {
      modes = this.engine.restModes();
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
    // How fast a force of the fixed frame changes along a vector of the pivot's, as the pivot turns.
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const turning = ([fx = 0, fy = 0]: readonly number[], [x, y]: readonly number[]): number =>
      x * (cos * fy - sin * fx) - y * (cos * fx + sin * fy);
    const all = modes.map((mode): RestMode => {
      const { frequency, decay } = vibrationOf(mode);
      const load = turning(this.model.gravity, mode.massMoment) + turning(this.loads.tipForce, mode.tipFace);
      const coupling = mode.angularMomentum + load / (frequency ** 2 + decay ** 2);
      return { frequency, decay, coupling, tip: [mode.tip[0], mode.tip[1], mode.tip[2] ?? 0] };
    });
    const { frequency, decay } =
      all[modes.indexOf(firstDriven(modes.slice(0, this.model.solid ? SOLID_CANDIDATES : 1)))];
    return { all, driven: { frequency, decay } };
  }
}

export function bear<Bearer extends Pick<Physics, "tipForce" | "inputs">>(engine: Bearer, loads: Loads): Bearer {
  engine.tipForce.fill(0).set(loads.tipForce);
  engine.inputs.fill(0).set(loads.inputs);
  return engine;
}

export function hang(engine: Physics, angle: number): RestState {
  engine.reset(angle);
  return { angle, torque: engine.state.torque, strains: engine.regionStrains.slice() };
}
