// The rest of the full model in one pose, and the exact derivatives of its shape in the unknowns.
import type { Equilibrium, Loading } from "../analysis/equilibrium.ts";
import { heldTendons } from "../analysis/held-tendons.ts";
import { Statics } from "../analysis/statics.ts";
import { type Body, bodyOf, restLoad } from "../element/body.ts";
import { gradientOf } from "../element/common/fields.ts";
import { addForce } from "../element/common/probe.ts";
import { type PackedModel, unpackModel } from "../element/packed-model.ts";
import { DivergenceError, InputError } from "../errors.ts";
import { coordinatesOf, type Model } from "../model/model.ts";
import { mapMaterials, materialNamed } from "../model/named-material.ts";
import { inSpace, rotateBack } from "../numerics/rotation.ts";
import { addScaled, combine, largest, rotated, scaled, subtract } from "../numerics/vectors.ts";
import type { LinearSystem } from "../solver/pattern.ts";
import type { Job } from "../tasks.ts";
import type { CheckedPose } from "./pose.ts";
import { turnedTendons, turningLoads } from "./routing.ts";
import { DENSITY, MODULUS, positionOf, rotationOf, rotationSlopes, TENDONS, UNKNOWNS } from "./unknowns.ts";

/** Of the arm's reach. The last step of Newton's method leaves about its square. */
const TOLERANCE = 1e-3;
/** rad. Tendons are dear to lay, and the loads that stand for turning them hold for about this far. */
const LOADS_HOLD = 0.04;
/** Of the reach. A longer linear prediction of a shape stretches what it turns, and is a poor start. */
const LONGEST_PREDICTION = 0.04;
/** Of the load. Finer steps would only find more exactly where the arm collapses, at great cost. */
const COARSEST_STEP = 1 / 8;

export interface Rest {
  readonly equilibrium: Equilibrium;
  /** [unknowns][nodes × d] m, the shape's derivatives */
  readonly motions: readonly Float64Array[];
}

/** One value of the unknowns. */
export interface Point {
  /** Tells it from the other points of a fit. */
  readonly id: number;
  readonly unknowns: Float64Array;
  readonly cameraGravity?: Float64Array;
}

/** What all the poses share at a point. */
interface Arm {
  readonly id: number;
  readonly body: Body;
  readonly statics: Statics;
  readonly gravitySlopes: Float64Array[];
  readonly tendonLoads: ReturnType<typeof turningLoads>;
}

interface Subject {
  readonly arm: PackedModel;
  readonly poses: readonly CheckedPose[];
  readonly material?: string;
}

/** Only for one thread if the tendons' angles are among the unknowns: their loads are kept from an earlier point. */
export const POSES: Job<Subject, PoseSolver> = { name: "poses", prepare: (subject) => new PoseSolver(subject) };

export class PoseSolver {
  private readonly original: Model;
  private readonly poses: readonly CheckedPose[];
  /** m, the arm's size */
  private readonly reach: number;
  private readonly material?: string;
  private readonly region: number;
  /** [nodes] kg, of the fitted material at its first density */
  private readonly regionMass: Float64Array;
  private readonly system: LinearSystem;
  private turning?: { readonly angles: Float64Array; readonly loadsAt: ReturnType<typeof turningLoads> };
  private last?: Arm;

  constructor({ arm, poses, material }: Subject) {
    const model = unpackModel(arm);
    const { regions, levers, continuum, nodalMass } = bodyOf(model);
    materialNamed(model, material);
    this.region = regions.findIndex(({ name }) => name === material);
    if (this.region < 0) {
      throw new InputError(`Name the material to fit: ${regions.flatMap(({ name }) => name ?? []).join(", ")}.`);
    }
    this.poses = poses;
    this.original = model;
    this.material = material;
    this.reach = largest(levers);
    const twiceAsDense = this.modelAt(new Float64Array(UNKNOWNS.length).with(DENSITY, Math.LN2));
    this.regionMass = subtract(bodyOf(twiceAsDense).nodalMass, nodalMass);
    this.system = continuum.createSystem();
  }

  bodyAt(point: Point): Body {
    return this.armAt(point).body;
  }

  /** Pose k, from a rest or from the unloaded arm. Throws `DivergenceError` if it has none. */
  settle(point: Point, k: number, start?: Equilibrium): Rest {
    const { body, statics, gravitySlopes, tendonLoads } = this.armAt(point);
    const [{ model }, pose] = [body, this.poses[k]];
    // Even from a rest this takes an iteration, and so leaves the factor of the tangent at that very rest.
    const { rest: equilibrium, borne } = statics.approach(loadingOf(body, pose), start, COARSEST_STEP);
    if (borne < 1) throw new DivergenceError(`The arm has no rest shape in pose ${k + 1}`);
    const solve = heldTendons(model, statics.actuation, equilibrium, (load) => this.system.solve(load));
    const loads = [
      this.stiffeningLoad(body, equilibrium.shape),
      weightOf(body, scaled(this.regionMass, Math.exp(point.unknowns[DENSITY])), 0, model.gravity, pose.angle),
      ...[0, 1, 2].map(() => new Float64Array(body.levers.length)),
      ...gravitySlopes.map((g) => weightOf(body, body.nodalMass, pose.payload - model.payload, g, pose.angle)),
      ...tendonLoads(equilibrium),
    ];
    return { equilibrium, motions: loads.map((load) => (largest(load) > 0 ? solve(load) : load)) };
  }

  /** The same after a change of the unknowns, if Newton's method finds it at once. Smaller steps of load would not help. */
  follow(point: Point, k: number, old: Rest, change: Float64Array): Rest | undefined {
    const { body, statics } = this.armAt(point);
    const motion = combine(old.motions, change);
    const isShort = largest(motion) <= LONGEST_PREDICTION * this.reach;
    const start = isShort
      ? { ...old.equilibrium, shape: addScaled(motion, 1, old.equilibrium.shape) }
      : old.equilibrium;
    const { rest, borne } = statics.approach(loadingOf(body, this.poses[k]), start, 1);
    return borne === 1 ? this.settle(point, k, rest) : undefined;
  }

  private armAt({ id, unknowns, cameraGravity }: Point): Arm {
    if (this.last?.id === id) return this.last;
    const body = bodyOf(this.modelAt(unknowns, cameraGravity));
    const statics = new Statics(body, this.system);
    statics.tolerance = TOLERANCE;
    const gravitySlopes = rotationSlopes(unknowns, (rotation) => rotateBack(rotation, cameraGravity ?? []));
    const tendonLoads = this.turningLoadsAt(body, unknowns.slice(TENDONS));
    this.last = { id, body, statics, gravitySlopes, tendonLoads };
    return this.last;
  }

  private turningLoadsAt(body: Body, angles: Float64Array): ReturnType<typeof turningLoads> {
    if (angles.length === 0) return () => [];
    if (!this.turning || largest(subtract(angles, this.turning.angles)) > LOADS_HOLD) {
      this.turning = { angles, loadsAt: turningLoads(body) };
    }
    return this.turning.loadsAt;
  }

  private modelAt(unknowns: Float64Array, cameraGravity?: Float64Array): Model {
    const { original } = this;
    const d = original.gravity.length;
    const [stiffer, denser] = [Math.exp(unknowns[MODULUS]), Math.exp(unknowns[DENSITY])];
    const changed = mapMaterials(original, (own, name) =>
      name === this.material
        ? { ...own, youngsModulus: stiffer * own.youngsModulus, density: denser * own.density }
        : own,
    );
    const gravity = cameraGravity ? [...rotateBack(rotationOf(unknowns), cameraGravity)] : original.gravity;
    return {
      ...changed,
      ...(original.actuators && { actuators: turnedTendons(original, unknowns.subarray(TENDONS)) }),
      gravity: coordinatesOf(gravity.slice(0, d)),
      basePose: { position: [...positionOf(unknowns)].slice(0, d), rotation: [...rotationOf(unknowns)] },
    };
  }

  /** Every law's stress is in proportion to its modulus, so a rise of the logarithm acts as minus its internal force. */
  private stiffeningLoad({ grid, continuum, pointRegions }: Body, shape: Float64Array): Float64Array {
    const H = gradientOf(grid, shape);
    const each = continuum.multiplicities.length;
    const { stress } = continuum.respond(continuum.strainOf(H));
    return continuum.internalForce(
      H,
      stress.map((part, k) => (pointRegions[Math.floor(k / each)] === this.region ? -part : 0)),
    );
  }
}

function loadingOf(body: Body, { angle, tipForce, payload, inputs }: CheckedPose): Loading {
  const force = addScaled(inSpace(tipForce), payload - body.model.payload, inSpace(body.model.gravity));
  return { load: restLoad(body, angle, force), inputs };
}

/** [nodes × d] N in the pivot's frame, the weight of nodal masses and of one more on the tip face. */
function weightOf(body: Body, masses: Float64Array, onTip: number, g: ArrayLike<number>, angle: number): Float64Array {
  const d = body.grid.dimension;
  const turned = rotated(inSpace(g), -angle, 3);
  const load = body.levers.map((_, i) => masses[Math.floor(i / d)] * turned[i % d]);
  addForce(body.ports.tipFace, scaled(turned, onTip), load);
  return load;
}
