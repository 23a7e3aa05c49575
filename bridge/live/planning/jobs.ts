// The topics between twins and planning workers. They carry a version, so that a fleet can be upgraded in parts.
import { z } from "zod";
import { MAX_VALIDITY, planSchema } from "../../mqtt/messages/commands.ts";
import { planRequestSchema } from "./request.ts";

const ROOT = "softarm-planning/1";

export const JOBS = `${ROOT}/jobs`;
/** Each job goes to one member. */
export const SHARED_JOBS = `$share/planners/${JOBS}`;
/** Under this, each worker keeps a retained message, which its last will clears. */
export const WORKERS = `${ROOT}/workers/`;
/** Under this, each asker gets its results. */
export const RESULTS = `${ROOT}/results/`;
/** Every worker hears of the jobs that are no longer wanted. */
export const CANCELLATIONS = `${ROOT}/cancellations`;

export const jobIdSchema = z.object({ asker: z.uuid(), job: z.int() });
export type JobId = z.infer<typeof jobIdSchema>;

/** A job holds all that a worker needs. */
export const jobSchema = jobIdSchema.extend({
  model: z.string(),
  request: planRequestSchema,
  /** s from now until it expires; a span, since the machines' clocks may differ */
  validity: z
    .number()
    .max(2 * MAX_VALIDITY)
    .optional(),
});
export type Job = z.infer<typeof jobSchema>;

/** `refused`: the request is impossible, and any planner would say so. `failed`: this planner broke down. */
const outcomeSchema = z.union([
  z.object({ plan: planSchema }),
  z.object({ refused: z.string() }),
  z.object({ failed: z.string() }),
]);

export const resultSchema = z.object({ job: z.int(), outcome: outcomeSchema });
export type Result = z.infer<typeof resultSchema>;
