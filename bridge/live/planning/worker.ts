import { type Pose, pivotResponse } from "../../../twin/damping/response.ts";
import { createEngine } from "../../../twin/factory/engine.ts";
import type { Model } from "../../../twin/model/model.ts";
import type { ReachRequest } from "../../../twin/reach/request.ts";
import { prepareSurrogate } from "../../files/surrogate.ts";
import { serveTasks } from "../runtime/task-thread.ts";
import { answer, answerInMotion } from "./answer.ts";
import { modelFromText } from "./model-text.ts";
import { answerReach } from "./reach.ts";
import type { PlanRequest, ReplanRequest } from "./request.ts";

const MODELS_KEPT = 16;

/** By their text, the least recently used first. A model's surrogate lives as long as the model does. */
const models = new Map<string, Model>();

function recall(text: string): Model {
  const model = models.get(text) ?? modelFromText(text);
  models.delete(text);
  models.set(text, model);
  if (models.size > MODELS_KEPT) models.delete(models.keys().next().value as string);
  return model;
}

const tasks = {
  build: (model: string): void => void prepareSurrogate(recall(model)),
  plan: (model: string, request: PlanRequest) => answer(recall(model), request),
  replan: (model: string, request: ReplanRequest) => answerInMotion(recall(model), request),
  respond(model: string, pose: Pose) {
    prepareSurrogate(recall(model));
    return pivotResponse(recall(model), pose);
  },
  /** Leaves its surrogate in the disk cache, and throws if the arm cannot rest in that pose. */
  prepare(model: string, { angle, tipForce, inputs }: Pose): void {
    prepareSurrogate(recall(model));
    const arm = createEngine(recall(model), "surrogate");
    arm.tipForce.set(tipForce);
    arm.inputs.set(inputs);
    arm.reset(angle);
  },
  reach: (model: string, request: ReachRequest) => answerReach(recall(model), request),
};
export type PlanningTasks = typeof tasks;

serveTasks(tasks);
