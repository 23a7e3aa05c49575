// Where the full model puts the markers in each pose, and the exact derivatives of that in the unknowns.
import { type Body, bodyOf } from "../element/body.ts";
import { type Probe, readVector } from "../element/common/probe.ts";
import { packModel } from "../element/packed-model.ts";
import type { Model } from "../model/model.ts";
import { inSpace, rotate } from "../numerics/rotation.ts";
import { ranked } from "../numerics/statistics.ts";
import { addScaled, largest, rotated, subtract } from "../numerics/vectors.ts";
import { oneThread, type Pool } from "../tasks.ts";
import type { CheckedPose, PoseSet, Sighting } from "./pose.ts";
import { POSES, type PoseSolver, type Rest } from "./solver.ts";
import { POSITION, positionOf, ROTATION, rotationOf, rotationSlopes } from "./unknowns.ts";

export interface Predicted extends Sighting {
  /** The number of its pose. */
  readonly pose: number;
  /** [3] m, the marker's place or displacement in the model's frame, and in the camera's */
  readonly local: Float64Array;
  readonly value: Float64Array;
  /** [unknowns][3] */
  readonly slopes: readonly Float64Array[];
  /** m, how far the arm's bending has moved it */
  readonly deflection: number;
}

/** The arm in all its poses, for one value of the unknowns. */
export interface Trial {
  readonly unknowns: Float64Array;
  /** [3] m/s² in the camera's frame. With it, gravity turns against the base; without, it stays as the model has it. */
  readonly cameraGravity?: Float64Array;
  readonly model: Model;
  readonly rests: readonly Rest[];
  readonly sightings: readonly Predicted[];
  /** Whether a fit ended here because the arm collapses just beyond. */
  readonly isAtCollapse?: boolean;
}

export class PosePredictor {
  readonly set: PoseSet;
  readonly original: Model;
  /** m, the arm's size */
  readonly reach: number;
  private readonly pool: Pool<PoseSolver>;
  private trials = 0;

  constructor(model: Model, set: PoseSet, material?: string, runner = oneThread) {
    this.set = set;
    this.original = model;
    this.reach = largest(bodyOf(model).levers);
    this.pool = runner(POSES, { arm: packModel(model), poses: set.poses, material });
  }

  /** Each pose is settled from its rest in an earlier trial. Throws `DivergenceError` if one has none. */
  predict(unknowns: Float64Array, cameraGravity?: Float64Array, earlier?: Trial): Trial {
    const { pool, set } = this;
    const point = { id: this.trials++, unknowns, cameraGravity };
    const pending = set.poses.map((_, k) => {
      if (earlier) return pool.submit("follow", point, k, earlier.rests[k], subtract(unknowns, earlier.unknowns));
      return this.nearestPose(k) === undefined ? pool.submit("settle", point, k) : undefined;
    });
    const body = pool.here.bodyAt(point);
    const rests: Rest[] = [];
    const fromNearest = (k: number): Rest => {
      const nearest = this.nearestPose(k);
      return pool.here.settle(point, k, nearest === undefined ? undefined : rests[nearest].equilibrium);
    };
    for (const [k, rest] of pending.entries()) rests.push(rest?.() ?? fromNearest(k));
    const sightings = set.poses.flatMap(({ sightings }, pose) =>
      sightings.map((sighting) => this.observe(body, unknowns, rests, pose, sighting)),
    );
    return { unknowns, cameraGravity, model: body.model, rests, sightings };
  }

  /** Ends the other threads. */
  close(): void {
    this.pool.close();
  }

  /** Of the poses before, one that differs only a little, and only in its inputs. Any other may have fallen another way. */
  private nearestPose(pose: number): number | undefined {
    const { poses } = this.set;
    const { angle, inputs } = poses[pose];
    const sizes = inputs.map((_, j) => largest(poses.map((pose) => pose.inputs[j])) || 1);
    const gapTo = (other: Float64Array): number =>
      Math.hypot(...subtract(inputs, other).map((gap, j) => gap / sizes[j]));
    const alike = [...poses.keys()].filter((k) => k < pose && poses[k].angle === angle);
    const [nearest] = ranked(alike, (k) => gapTo(poses[k].inputs));
    const isNear = nearest !== undefined && gapTo(poses[nearest].inputs) < gapTo(new Float64Array(inputs.length));
    return isNear ? nearest : undefined;
  }

  private observe(body: Body, unknowns: Float64Array, rests: Rest[], pose: number, sighting: Sighting): Predicted {
    const { poses, reference } = this.set;
    const probe = [body.probes.tip, ...body.probes.markers][sighting.marker];
    const track = (k: number): Float64Array[] => trackOf(body, probe, poses[k], rests[k]);
    const [local, ...changes] = track(pose);
    if (!sighting.isDisplacement) addScaled(local, 1, inSpace(body.model.pivot));
    else if (reference === undefined) addScaled(local, -1, read(probe, body.levers));
    else for (const [k, part] of track(reference).entries()) addScaled(k === 0 ? local : changes[k - 1], -1, part);

    const value = rotate(rotationOf(unknowns), local);
    const slopes = changes.map((change) => rotate(rotationOf(unknowns), change));
    for (const [i, slope] of rotationSlopes(unknowns, (rotation) => rotate(rotation, local)).entries()) {
      addScaled(slopes[ROTATION + i], 1, slope);
      if (!sighting.isDisplacement) slopes[POSITION + i][i] = 1;
    }
    if (!sighting.isDisplacement) addScaled(value, 1, positionOf(unknowns));
    const deflection = Math.hypot(...read(probe, rests[pose].equilibrium.shape));
    return { ...sighting, pose, local, value, slopes, deflection };
  }
}

function read(probe: Probe, field: Float64Array): Float64Array {
  const vector = new Float64Array(3);
  readVector(probe, field, vector);
  return vector;
}

/** [1 + unknowns][3] a marker's place from the pivot, in the model's fixed frame, and its derivatives. */
function trackOf({ levers }: Body, probe: Probe, { angle }: CheckedPose, rest: Rest): Float64Array[] {
  const place = addScaled(read(probe, levers), 1, read(probe, rest.equilibrium.shape));
  return [place, ...rest.motions.map((motion) => read(probe, motion))].map((part) => rotated(part, angle, 3));
}
