// Requests to the twin, and their answers. Each request gets one reply.
import { z } from "zod";
import type { PlanMethod } from "../../../twin/planning/request.ts";
import { quantity, series } from "./fields.ts";
import { loadSchema } from "./inputs.ts";
import { reachFields, reachSchema } from "./reach.ts";

const MOVE_METHODS = ["optimal", "quintic", "zv", "zvd", "ei"] as const satisfies readonly PlanMethod[];

/** s. An id is remembered until its command expires, so an expiry may not lie further ahead than this. */
export const MAX_VALIDITY = 3600;

/** s, the longest move that may be asked for */
export const MAX_DURATION = 60;
export const MAX_WAYPOINTS = 16;
/** s, as long as a plan may compute */
const MAX_PLANNING_TIME = 60;

export const requestIdSchema = z.string().min(1).max(128).describe("Chosen by the sender. It must be unique");
export const expirySchema = quantity("The Unix time after which the request is refused; at most an hour ahead", "s");
const request = { id: requestIdSchema, expires: expirySchema };

const method = z.enum(MOVE_METHODS);

const duration = quantity("The duration of the move; by default as for `softarm move`", "s")
  .positive()
  .max(MAX_DURATION)
  .optional();

const waypointSchema = z.strictObject({
  to: quantity("An angle at which to rest", "rad"),
  duration,
  dwell: quantity("How long to rest there", "s").min(0).max(MAX_DURATION).optional(),
});

export const moveFields = {
  to: quantity("The angle at which to end", "rad"),
  duration,
  via: z
    .array(waypointSchema)
    .max(MAX_WAYPOINTS)
    .optional()
    .describe("Waypoints: angles at which the arm rests on the way"),
  method: method.optional().describe("optimal (the default) leaves the arm still; quintic is the plain move"),
  tolerance: quantity(
    "The error in the natural frequency that an optimal move allows for, such as 0.1; by default the model's frequencyTolerance",
    "1",
  )
    .min(0)
    .max(0.5)
    .optional(),
};

/** What a move has beyond a plan. */
export const replaceField = {
  replace: z
    .boolean()
    .optional()
    .describe(
      "Replaces any move that is running or being planned, and starts from the arm's present motion. Without it, a move during a move is refused as busy",
    ),
};

export const pushSchema = loadSchema.extend({
  duration: quantity("For how long; without it, until the next push", "s").positive().optional(),
});
/** The fields of [the `push` command](topics.md#command): a force, and for how long. */
export type PushFields = z.infer<typeof pushSchema>;

export const adoptionSchema = z.strictObject({
  mass: quantity("The whole payload; without it, the estimate in the status", "kg").min(0).optional(),
});

export const commandSchema = z
  .discriminatedUnion("type", [
    z
      .strictObject({
        type: z.literal("plan"),
        ...request,
        from: quantity("The angle at which to start; without it, the present one", "rad").optional(),
        ...moveFields,
      })
      .describe("Plans a move and returns it. Nothing moves"),
    z
      .strictObject({
        type: z.literal("move"),
        ...request,
        from: quantity("The move is refused unless the pivot is within 0.02 rad of this angle", "rad").optional(),
        ...moveFields,
        ...replaceField,
        planning_time: quantity(
          "How long after `expires` the move may still start, if it came in time; by default 0",
          "s",
        )
          .min(0)
          .max(MAX_PLANNING_TIME)
          .optional(),
      })
      .describe("Plans a move from the present angle and starts it. The status tells how it ends, in motion.moves"),
    z
      .strictObject({ type: z.literal("reach"), ...request, ...reachFields })
      .describe("Finds the angle and inputs that put the tip at a point, and returns them. Nothing moves"),
    z
      .object({ type: z.literal("stop"), id: requestIdSchema.optional(), expires: expirySchema.optional() })
      .describe("Brakes and holds. It needs no id or expiry. A twin that only listens answers that it cannot"),
    z.strictObject({ type: z.literal("hold"), ...request }).describe("Powers the motor and holds the present angle"),
    z
      .strictObject({ type: z.literal("damp"), ...request, on: z.boolean().describe("Whether to damp") })
      .describe(
        "Switches active damping on or off. Switching it on powers the motor, and restarts damping that had given up",
      ),
    z
      .strictObject({ type: z.literal("push"), ...request, ...pushSchema.shape })
      .describe(
        "Puts a force on the tip of the simulated motor's arm. The twin is not told: it must detect the force with its sensors",
      ),
    z
      .strictObject({ type: z.literal("adopt_payload"), ...request, ...adoptionSchema.shape })
      .describe("Makes the twin and the planner use another payload. The reply may take seconds. Nothing moves"),
    z.strictObject({ type: z.literal("zero"), ...request }).describe("Calls the present angle zero"),
  ])
  .describe("A request. Never publish one with the retain flag");
export type CommandMessage = z.infer<typeof commandSchema>;

export const planSchema = z
  .object({
    method: method.describe("The planning method"),
    from: quantity("The first angle", "rad"),
    to: quantity("The last angle", "rad"),
    duration: quantity("The move's whole time", "s"),
    time_step: quantity("The time between rows: row k is at k times this", "s"),
    angle: series("The pivot's angle", "rad"),
    velocity: series("Its velocity", "rad/s"),
    acceleration: series("Its acceleration", "rad/s²"),
    torque: series("The feed-forward torque", "N·m"),
    tip_speed: series("The predicted tip speed, during the move and for a time after it", "m/s"),
    plain_tip_speed: series("The same for the quintic move of equal duration", "m/s"),
    residual: quantity("The predicted peak tip speed after the move", "m/s"),
    plain_residual: quantity("The same for the quintic move", "m/s"),
    detuned_residual: quantity(
      "The residual if the arm's frequency is 2 % higher or lower, whichever is worse",
      "m/s",
    ).optional(),
    tolerance: quantity("The error in the frequency that the plan allows for", "1").optional(),
    frequency: quantity(
      "The frequency of the first mode about the rest shape, halfway through the last move",
      "Hz",
    ).optional(),
  })
  .describe("A planned move, with its predicted effect beside the plain move's");
/** A plan, with the fields that it has in [a reply](topics.md#reply). */
export type PlanMessage = z.infer<typeof planSchema>;

export const REFUSALS = [
  "invalid",
  "retained",
  "expired",
  "repeated",
  "not_allowed",
  "stale",
  "limits",
  "busy",
  "failed",
  "replaced",
] as const;
export type Refusal = (typeof REFUSALS)[number];

const replyId = z.string().describe("The request's id; empty if it had none");

const stopped = z.literal(true).optional().describe("A stop or a hold came between the request and this reply");

export const replySchema = z
  .discriminatedUnion("ok", [
    z
      .object({ id: replyId, ok: z.literal(true), plan: planSchema.optional(), reach: reachSchema.optional(), stopped })
      .describe(
        "The command is done, or the move has started. A reply to plan or move has the plan, and a reply to reach has its answer",
      ),
    z
      .object({
        id: replyId,
        ok: z.literal(false),
        reason: z.enum(REFUSALS).describe("The kind of refusal"),
        message: z.string().describe("A message to show to the user"),
        stopped,
      })
      .describe("Refused: nothing was done"),
  ])
  .describe("The answer to a request");
export type ReplyMessage = z.infer<typeof replySchema>;
