// Runs an engine through a script that is plain data, so that a run can be made on any thread.
import { type PackedModel, packModel, unpackModel } from "../element/packed-model.ts";
import type { EngineKind } from "../engine/engine.ts";
import { moreOf } from "../engine/state.ts";
import { createEngine } from "../factory/engine.ts";
import { STATE_COLUMNS, stateColumns } from "../model/columns.ts";
import type { Model } from "../model/model.ts";
import { rotated } from "../numerics/vectors.ts";
import { reductionOf } from "../reduction/cache.ts";
import type { Reduction } from "../reduction/reduction.ts";
import { CHANNEL, type SensorName } from "../sensors/channels.ts";
import { Readout } from "../sensors/readout.ts";
import { type Job, oneThread, type Pending, type Pool, type Runner } from "../tasks.ts";

/** Rows. A fit of a solid with runs as long as this takes tens of seconds. */
const LONG_RUN = 1000;

type Meshes = Pick<Model, "mesh" | "solid">;

/** Its models lack their mesh, which is large, and the same for all runs. */
export interface Script {
  readonly arm: Omit<Model, keyof Meshes>;
  /** The one on whose surrogate a strain gauge is read. */
  readonly gaugeArm?: Script["arm"];
  readonly kind: EngineKind;
  readonly substeps: number;
  readonly shape: "static" | "unloaded";
  /** s, the log's time of the first row, and from one row to the next */
  readonly start: number;
  readonly step: number;
  /** [rows] rad, the pivot's; and N, on the tip along `direction`, a unit vector in the pivot's frame */
  readonly angles: Float64Array;
  readonly forces: Float64Array;
  readonly direction: Float64Array;
  /** The readings and the columns of the state to record. */
  readonly needed: string[];
}

/** A run's readings: row k is the engine's at `start` + k × `step`. */
export interface Run extends Pick<Script, "start" | "step"> {
  /** By the names that were `needed`. */
  readonly columns: ReadonlyMap<string, Float64Array>;
  readonly peakStrains: Float64Array;
}

export function withoutMesh({ mesh: _, solid: __, ...arm }: Model): Script["arm"] {
  return arm;
}

interface RunTasks {
  simulate(script: Script): Run;
}

export const RUNS: Job<{ arm: PackedModel; reduction: Reduction }, RunTasks> = {
  name: "runs",
  prepare({ arm, reduction }) {
    const model = unpackModel(arm);
    // The engines then find this reduction in memory, and the first has compiled the model for the others.
    reductionOf(model, { remember: <Value>() => reduction as Value });
    createEngine(model, "surrogate");
    return { simulate: (script) => simulate(model, script) };
  },
};

/** Makes the runs of one calibration. Each method takes the model, with its pinned reduction, of which the script's are variants. */
export class Simulator {
  private readonly runner: Runner;
  private readonly onRun: () => void;
  private open?: { readonly reduction: Reduction; readonly pool: Pool<RunTasks> };

  /** `onRun` is called before each run is made, or its result is taken. */
  constructor(runner = oneThread, onRun = (): void => {}) {
    this.runner = runner;
    this.onRun = onRun;
  }

  run(model: Model, script: Script): Run {
    this.onRun();
    return simulate(model, script);
  }

  submit(model: Model, script: Script): Pending<Run> {
    const reduction = reductionOf(model);
    if (this.open?.reduction !== reduction) {
      this.close();
      const isLong = Boolean(model.solid) && script.angles.length >= LONG_RUN;
      this.open = { reduction, pool: this.runner(RUNS, { arm: packModel(model), reduction }, isLong) };
    }
    const pending = this.open.pool.submit("simulate", script);
    return () => {
      this.onRun();
      return pending();
    };
  }

  /** Ends the other threads, until the next `submit`. */
  close(): void {
    this.open?.pool.close();
    this.open = undefined;
  }
}

function simulate({ mesh, solid }: Meshes, script: Script): Run {
  const { arm, gaugeArm, shape, start, step, angles, forces, direction, needed } = script;
  const engine = createEngine({ ...arm, mesh, solid }, script.kind);
  engine.pinSubsteps(script.substeps);
  const further = stateColumns(engine.model).slice(STATE_COLUMNS.length);
  const columns = needed.map((name) => ({
    name,
    channel: CHANNEL[name as SensorName] as number | undefined,
    place: further.indexOf(name),
    rows: new Float64Array(angles.length),
  }));
  const { tipForce } = engine;
  const readout = new Readout(engine, needed, gaugeArm && { ...gaugeArm, mesh, solid });
  const { regionStrains } = engine.physics;
  const peakStrains = new Float64Array(regionStrains.length);

  for (let row = 0; row < angles.length; row++) {
    const angle = angles[row];
    const force = forces[row];
    if (force === 0) tipForce.fill(0);
    else tipForce.set(rotated(direction, angle, direction.length).map((share) => share * force));
    if (row === 0) {
      engine.reset(angle, { start: shape });
      readout.start(shape);
    } else {
      engine.step(angle);
      readout.step();
    }
    for (let r = 0; r < peakStrains.length; r++) peakStrains[r] = Math.max(peakStrains[r], regionStrains[r]);
    for (const { channel, place, rows } of columns) {
      rows[row] = channel === undefined ? moreOf(engine.state)[place] : readout.readings[channel];
    }
  }
  return { start, step, columns: new Map(columns.map(({ name, rows }) => [name, rows])), peakStrains };
}
