// The library. Whatever is exported here must keep working in every later release; docs/library.md describes it.

export { type SurrogateError, surrogateError } from "../twin/accuracy/surrogate.ts";
export { naturalFrequencies } from "../twin/analysis/modes.ts";
export {
  type PortHamiltonianSystem,
  portHamiltonianSystem,
  type SparseMatrix,
} from "../twin/analysis/port-hamiltonian.ts";
export type { Engine, EngineKind, Field, ResetOptions } from "../twin/engine/engine.ts";
export { createField, type FieldMesh, fieldMesh } from "../twin/engine/field.ts";
export type { FiniteElementEngine } from "../twin/engine/finite-element.ts";
export type { Ledger } from "../twin/engine/ledger.ts";
export type { State } from "../twin/engine/state.ts";
export type { ClampTraction } from "../twin/engine/traction.ts";
export { DivergenceError, InputError } from "../twin/errors.ts";
export { AngleEstimator, type AngleSink } from "../twin/estimator/estimator.ts";
export { createEngine } from "../twin/factory/engine.ts";
export { createModel } from "../twin/factory/model.ts";
export type { Creep, Material } from "../twin/material/material.ts";
export type { Mesh, Vector } from "../twin/mesh/mesh.ts";
export type { Model } from "../twin/model/model.ts";
export type { ModelDescription } from "../twin/model/schema.ts";
export { type Outcome, type Plan, type PlanOptions, plan } from "../twin/planning/planner.ts";
export { quintic } from "../twin/planning/quintic.ts";
export { ImpossibleMoveError, type PlanMethod, type PlanRequest, type Waypoint } from "../twin/planning/request.ts";
export type { Limits, Trajectory } from "../twin/planning/trajectory.ts";
export { loadModel } from "./files/model.ts";
