import type { Engine, EngineKind } from "../../twin/engine/engine.ts";
import { InputError } from "../../twin/errors.ts";
import { createEngine } from "../../twin/factory/engine.ts";
import { withResidual } from "../../twin/residual/engine.ts";
import { formatState, STATE_HEADER } from "../files/csv.ts";
import { loadModel, modelFiles } from "../files/model.ts";
import { note } from "../files/notes.ts";
import { checkOutputs, type Output, outlastingReader, writeOutput } from "../files/output.ts";
import { startProgress } from "../files/progress.ts";
import { loadResidual } from "../learning/file.ts";
import { describeSurrogate } from "../planning/surrogate.ts";
import { type Motion, type MotionOptions, openMotion } from "./motion.ts";
import { RippleWatch } from "./ripple.ts";
import { ValidityWatch } from "./validity.ts";
import { withVtkSeries } from "./vtk-series.ts";

/** s */
const USUAL_VTK_INTERVAL = 0.01;

export interface SimulateOptions extends MotionOptions {
  readonly start: "static" | "unloaded";
  readonly engine: EngineKind;
  readonly residual?: string;
  readonly output?: string;
  readonly plot?: string;
  readonly vtk?: string;
  readonly vtkInterval?: number;
}

/** Sees the engine at the start, as step 0, and after each step. */
export interface Observer {
  observe(engine: Engine, step: number): void;
}

export async function simulate(modelName: string, options: SimulateOptions): Promise<void> {
  const { output, plot, vtk, vtkInterval = USUAL_VTK_INTERVAL } = options;
  if (options.vtkInterval && !vtk) throw new InputError("--vtk-interval needs --vtk.");
  const model = loadModel(modelName);
  checkOutputs([output, plot], [...modelFiles(modelName), options.angles, options.residual]);
  // Rows that scroll by on a terminal are progress enough.
  const label = output || !process.stdout.isTTY ? "Simulating" : undefined;
  const motion = await openMotion(options, model.timeStep, label);
  const residual = options.residual ? loadResidual(options.residual, model) : undefined;
  if (options.engine === "surrogate") note(describeSurrogate(model));
  const physics = createEngine(model, options.engine);
  const engine = withResidual(physics, residual);
  engine.reset(motion.startAngle, { start: options.start, time: motion.startTime });

  const watches = [new RippleWatch(physics, options.angles !== undefined), new ValidityWatch()];
  const figure = plot ? new (await import("./figure.ts")).SimulationFigure(model, motion) : undefined;
  const produce = async (rows: Output, ...more: Observer[]): Promise<void> => {
    const observers = [...watches, ...(figure ? [figure] : []), ...more];
    await run(engine, motion, plot || vtk ? outlastingReader(rows) : rows, observers, label);
    if (figure) await writeOutput(plot, figure.render(modelName, options.engine));
  };
  try {
    await writeOutput(output, (rows) =>
      vtk ? withVtkSeries(vtk, model, vtkInterval, (series) => produce(rows, series)) : produce(rows),
    );
  } finally {
    for (const watch of watches) for (const warning of watch.warnings()) note(warning);
  }
}

async function run(engine: Engine, motion: Motion, rows: Output, observers: Observer[], label?: string): Promise<void> {
  const progress = startProgress(Number.isFinite(motion.stepCount) ? label : undefined, motion.stepCount);
  let step = 0;
  const record = (): Promise<void> => {
    for (const observer of observers) observer.observe(engine, step);
    progress.update(step++);
    return rows.write(formatState(engine.state));
  };
  try {
    await rows.write(STATE_HEADER);
    await record();
    for await (const angle of motion.angles) {
      engine.step(angle);
      await record();
    }
  } finally {
    progress.stop();
  }
}
