// The topics between twins and planning workers. They carry a version, so that a fleet can be upgraded in parts.
import { z } from "zod";
import { outcomeSchema, planRequestSchema } from "./request.ts";

const ROOT = "softarm-planning/1";

export const JOBS = `${ROOT}/jobs`;
/** Each job goes to one member. */
export const SHARED_JOBS = `$share/planners/${JOBS}`;
/** Under this, each worker keeps a retained message, which its last will clears. */
export const WORKERS = `${ROOT}/workers/`;
/** Under this, each asker gets its results. */
export const RESULTS = `${ROOT}/results/`;

/** A job holds all that a worker needs. */
export const jobSchema = z.object({ asker: z.uuid(), job: z.int(), model: z.string(), request: planRequestSchema });
export type Job = z.infer<typeof jobSchema>;

export const resultSchema = z.object({ job: z.int(), outcome: outcomeSchema });
export type Result = z.infer<typeof resultSchema>;
