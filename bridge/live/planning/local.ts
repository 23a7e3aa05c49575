// Plans on this machine. Long moves have a thread to themselves, so that an ordinary one never waits for them.
import type { Model } from "../../../twin/model/model.ts";
import type { ReachRequest } from "../../../twin/reach/request.ts";
import type { PlanMessage } from "../../mqtt/messages/commands.ts";
import type { ReachMessage } from "../../mqtt/messages/reach.ts";
import { TaskThread } from "../runtime/task-thread.ts";
import { modelToText } from "./model-text.ts";
import {
  type Deadline,
  isLong,
  motionTime,
  type Planner,
  type PlanRequest,
  type Replanned,
  type ReplanRequest,
} from "./request.ts";
import type { PlanningTasks } from "./worker.ts";

/** s of computing: for a plan, and for a surrogate or a map of the workspace */
const TIME_LIMIT = 60;
const BUILD_TIME_LIMIT = 600;

export class LocalPlanner implements Planner {
  private readonly ordinary = new TaskThread<PlanningTasks>("planning/worker.js");
  private readonly long = new TaskThread<PlanningTasks>("planning/worker.js");
  private readonly reaching = new TaskThread<PlanningTasks>("planning/worker.js");

  /** `model` may be its text. */
  plan(model: Model | string, request: PlanRequest, { signal }: Deadline): Promise<PlanMessage> {
    const text = typeof model === "string" ? model : modelToText(model);
    const thread = isLong(request) ? this.long : this.ordinary;
    // A surrogate that is not in the cache may take longer than any plan may. The plan reports it if that fails.
    thread.run("build", [text], { signal, runsToItsEnd: true, cost: -2, timeLimit: BUILD_TIME_LIMIT }).catch(() => {});
    return thread.run("plan", [text, request], { signal, cost: motionTime(request), timeLimit: TIME_LIMIT });
  }

  /** It goes first, in the thread that earlier plans have warmed, and is never broken off: that would end the thread. */
  replan(model: Model, request: ReplanRequest): Promise<Replanned> {
    const thread = isLong(request) ? this.long : this.ordinary;
    return thread.run("replan", [modelToText(model), request], { cost: -1, timeLimit: TIME_LIMIT });
  }

  /** It runs to its end even if nobody waits any more: the first maps a workspace, which the next will need. */
  reach(model: Model, request: ReachRequest): Promise<ReachMessage> {
    return this.reaching.run("reach", [modelToText(model), request], { timeLimit: BUILD_TIME_LIMIT });
  }

  async close(): Promise<void> {
    await Promise.all([this.ordinary.close(), this.long.close(), this.reaching.close()]);
  }
}
