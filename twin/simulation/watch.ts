import type { Engine } from "../engine/engine.ts";

/** Sees the engine at the start, as step 0, and after each step. */
export interface StepWatch {
  observe(engine: Engine, step: number): void;
}
