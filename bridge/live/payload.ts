// Gives a running twin and its planner another payload.
import type { Pose } from "../../twin/damping/response.ts";
import type { Model } from "../../twin/model/model.ts";
import type { Setup } from "../files/setup.ts";
import { CommandError } from "./motion/errors.ts";
import { modelToText } from "./planning/model-text.ts";
import type { PlanningTasks } from "./planning/worker.ts";
import { TaskThread } from "./runtime/task-thread.ts";
import type { Report } from "./solver/protocol.ts";

/** s of computing */
const TIME_LIMIT = 600;

/** The model with `mass` as its payload, or else with what the sensors show. */
export function withPayload({ model, residual }: Setup, { payload, touch }: Report, mass?: number): Model {
  if (residual) {
    throw new CommandError("not_allowed", "The residual was learned with the model's payload. Run without --residual.");
  }
  if ((model.solid?.tipFaces ?? model.mesh.tipEdges).length === 0) {
    throw new CommandError("not_allowed", "The mesh has no tip face to carry a payload.");
  }
  if (mass !== undefined) return { ...model, payload: mass };
  if (payload.estimate === undefined) {
    const cause = touch?.sensors.length
      ? "The sensors do not show the payload yet. Turn the arm so that the weight bends it, or make a few moves."
      : "No sensor is in use, so the payload has not been weighed.";
    throw new CommandError("stale", `${cause} You can also give its mass.`);
  }
  // Further digits would be noise.
  return { ...model, payload: Number(payload.estimate.toPrecision(3)) };
}

export function cannotCarry({ payload }: Model, cause: string): CommandError {
  return new CommandError("failed", `The twin cannot carry ${payload} kg, and keeps the payload that it had. ${cause}`);
}

/** Builds the model's surrogate in a thread of its own, so that the solver and the planner only have to load it. */
export async function prepareModel(model: Model, pose: Pose, signal: AbortSignal): Promise<void> {
  const thread = new TaskThread<PlanningTasks>("planning/worker.js");
  try {
    await thread.run("prepare", [modelToText(model), pose], { signal, timeLimit: TIME_LIMIT });
  } catch (error) {
    signal.throwIfAborted();
    throw cannotCarry(model, (error as Error).message);
  } finally {
    await thread.close();
  }
}
