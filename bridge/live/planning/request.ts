// A request for a plan, and its outcome, as they pass between threads and machines.
import { z } from "zod";
import { InputError } from "../../../twin/errors.ts";
import type { Model } from "../../../twin/model/model.ts";
import { moveFields, type PlanMessage, planSchema } from "../../mqtt/messages/commands.ts";

const limit = z.number().optional();

export const planRequestSchema = z.object({
  from: z.number(),
  ...moveFields,
  tipForce: z.tuple([z.number(), z.number()]),
  /** checked against the model by whoever plans */
  residual: z.unknown().optional(),
  unhurried: z.boolean().optional(),
  limits: z.object({
    minAngle: limit,
    maxAngle: limit,
    maxSpeed: limit,
    maxAcceleration: limit,
    maxTorque: limit,
    maxStrain: limit,
  }),
});
export type PlanRequest = z.infer<typeof planRequestSchema>;

/** `refused`: the request is impossible, and any planner would say so. `failed`: this planner broke down. */
export const outcomeSchema = z.union([
  z.object({ plan: planSchema }),
  z.object({ refused: z.string() }),
  z.object({ failed: z.string() }),
]);
export type Outcome = z.infer<typeof outcomeSchema>;

export interface Planner {
  /** Rejects with an `InputError` for an impossible request. */
  plan(model: Model, request: PlanRequest): Promise<PlanMessage>;
  close(): Promise<void>;
}

export async function toOutcome(work: () => Promise<PlanMessage>): Promise<Outcome> {
  try {
    return { plan: await work() };
  } catch (error) {
    const { message } = error as Error;
    return error instanceof InputError ? { refused: message } : { failed: message };
  }
}

export function fromOutcome(outcome: Outcome): PlanMessage {
  if ("plan" in outcome) return outcome.plan;
  throw "refused" in outcome ? new InputError(outcome.refused) : new Error(outcome.failed);
}
