// The planning thread. It takes one job at a time, and keeps the arms that it has met lately.
import { constants, setPriority } from "node:os";
import { type MessagePort, parentPort } from "node:worker_threads";
import type { Model } from "../../../twin/model/model.ts";
import { answer } from "./answer.ts";
import { modelFromText } from "./model-text.ts";
import { type PlanRequest, toOutcome } from "./request.ts";

const MODELS_KEPT = 16;

const port = parentPort as MessagePort;
/** By their text, the least recently used first. A model's surrogate lives as long as the model does. */
const models = new Map<string, Model>();

function recall(text: string): Model {
  const model = models.get(text) ?? modelFromText(text);
  models.delete(text);
  models.set(text, model);
  if (models.size > MODELS_KEPT) models.delete(models.keys().next().value as string);
  return model;
}

try {
  // Only on Linux has each thread a priority of its own.
  if (process.platform === "linux") setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
} catch {
  // The process runs lower than that already.
}

port.on("message", async ({ model, request }: { model: string; request: PlanRequest }) => {
  port.postMessage(await toOutcome(async () => answer(recall(model), request)));
});
