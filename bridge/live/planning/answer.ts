import type { Model } from "../../../twin/model/model.ts";
import type { PlanMessage } from "../../messages/commands.ts";
import type { PlanRequest } from "./request.ts";

export function answer(_model: Model, _request: PlanRequest): PlanMessage {
  throw new Error("There is no planner yet.");
}
