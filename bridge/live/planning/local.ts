// Plans on this machine. Long moves have a thread to themselves, so that an ordinary one never waits for them.
import type { Model } from "../../../twin/model/model.ts";
import type { PlanMessage } from "../../mqtt/messages/commands.ts";
import { TaskThread } from "../runtime/task-thread.ts";
import { modelToText } from "./model-text.ts";
import { type Deadline, isLong, motionTime, type Planner, type PlanRequest } from "./request.ts";
import type { PlanningTasks } from "./worker.ts";

/** s of computing */
const TIME_LIMIT = 60;

export class LocalPlanner implements Planner {
  private readonly ordinary = new TaskThread<PlanningTasks>("planning/worker.js");
  private readonly long = new TaskThread<PlanningTasks>("planning/worker.js");

  /** `model` may be its text. */
  plan(model: Model | string, request: PlanRequest, { signal }: Deadline): Promise<PlanMessage> {
    const text = typeof model === "string" ? model : modelToText(model);
    const thread = isLong(request) ? this.long : this.ordinary;
    return thread.run("plan", [text, request], { signal, cost: motionTime(request), timeLimit: TIME_LIMIT });
  }

  async close(): Promise<void> {
    await Promise.all([this.ordinary.close(), this.long.close()]);
  }
}
