import { ENGINE_KINDS, type Engine, type EngineKind, type ModalEngine } from "../engine/engine.ts";
import { FiniteElementEngine } from "../engine/finite-element.ts";
import { RigidEngine } from "../engine/rigid.ts";
import { InputError } from "../errors.ts";
import type { Model } from "../model/model.ts";
import { SurrogateEngine } from "../reduction/surrogate.ts";

/** An engine for a model. The arm rests at angle 0 until you call `reset` with another angle. */
export function createEngine(model: Model, kind?: "fe"): FiniteElementEngine;
/** @internal */
export function createEngine(model: Model, kind: "surrogate"): ModalEngine;
export function createEngine(model: Model, kind?: EngineKind): Engine;
export function createEngine(model: Model, kind: EngineKind = "fe"): Engine {
  if (kind === "fe") return new FiniteElementEngine(model);
  if (kind === "surrogate") return new SurrogateEngine(model);
  if (kind === "rigid") return new RigidEngine(model);
  throw new InputError(`There is no engine "${kind}". There are: ${ENGINE_KINDS.join(", ")}.`);
}
