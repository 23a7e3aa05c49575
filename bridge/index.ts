// The library. Whatever is exported here must keep working in every later release; docs/library.md describes it.

export { type SurrogateError, surrogateError } from "../twin/accuracy/surrogate.ts";
export { naturalFrequencies } from "../twin/analysis/modes.ts";
export {
  type PortHamiltonianSystem,
  portHamiltonianSystem,
  type SparseMatrix,
} from "../twin/analysis/port-hamiltonian.ts";
export { type Calibration, type CalibrationOptions, calibrate, type Estimate } from "../twin/calibration/calibrate.ts";
export type { Measurements } from "../twin/calibration/measurements.ts";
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
export type { ModelDescription, ModelFile } from "../twin/model/schema.ts";
export type { Measurement } from "../twin/observer/measurement.ts";
export { type Outcome, type Plan, type PlanOptions, plan } from "../twin/planning/planner.ts";
export { quintic } from "../twin/planning/quintic.ts";
export { ImpossibleMoveError, type PlanMethod, type PlanRequest, type Waypoint } from "../twin/planning/request.ts";
export type { Limits, Trajectory } from "../twin/planning/trajectory.ts";
export { loadModel } from "./files/model.ts";
export type { TwinCalibrationOptions } from "./live/calibrate.ts";
export { CommandError } from "./live/motion/errors.ts";
export type { TwinGroupOptions, TwinOptions } from "./live/options.ts";
export { type RunningTwin, startTwin, startTwins, type TwinGroup } from "./live/start.ts";
export type { CompletedMove, MoveRequest, Twin, TwinEvents } from "./live/twin.ts";
export type { PlanMessage } from "./mqtt/messages/commands.ts";
export type { AlarmMessage, GeometryMessage, ShapeMessage, StateSample } from "./mqtt/messages/outputs.ts";
export type { OnlineStatus } from "./mqtt/messages/status.ts";
