// The library. Whatever is exported here must keep working in every later release; docs/library.md describes it.
export { naturalFrequencies } from "../twin/analysis/modes.ts";
export {
  type PortHamiltonianSystem,
  portHamiltonianSystem,
  type SparseMatrix,
} from "../twin/analysis/port-hamiltonian.ts";
export { createEngine } from "../twin/engine/create.ts";
export type { Engine, EngineKind, Field, ResetOptions } from "../twin/engine/engine.ts";
export { createField, type FieldMesh, fieldMesh } from "../twin/engine/field.ts";
export type { FiniteElementEngine } from "../twin/engine/finite-element.ts";
export type { Ledger } from "../twin/engine/ledger.ts";
export type { State } from "../twin/engine/state.ts";
export type { ClampTraction } from "../twin/engine/traction.ts";
export { DivergenceError, InputError } from "../twin/errors.ts";
export { AngleEstimator, type AngleSink } from "../twin/estimator/estimator.ts";
export type { Mesh, Vector } from "../twin/mesh/mesh.ts";
export { createModel } from "../twin/model/create.ts";
export type { Creep, Material, Model } from "../twin/model/model.ts";
export type { ModelDescription } from "../twin/model/schema.ts";
export { type Outcome, type Plan, type PlanOptions, plan } from "../twin/planning/planner.ts";
export { quintic } from "../twin/planning/quintic.ts";
export { ImpossibleMoveError, type PlanMethod, type PlanRequest, type Waypoint } from "../twin/planning/request.ts";
export type { Limits, Trajectory } from "../twin/planning/trajectory.ts";
export { type SurrogateError, surrogateError } from "../twin/reduction/accuracy.ts";
export { loadModel } from "./files/model.ts";
