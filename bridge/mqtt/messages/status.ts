// The twin's health.

import { z } from "zod";
import { INPUT_STATES } from "../../../twin/lockstep/input-health.ts";
import { count, quantity, series } from "./fields.ts";
import { alarmSchema } from "./outputs.ts";

/** s. A status goes out at least this often, so one that is a few times older is stale. */
export const STATUS_PERIOD = 0.25;

const countersSchema = z
  .object({
    samples: count("Angle samples received"),
    steps: count("Time steps taken"),
    repeated: count("Samples dropped because their timestamp was a repeat"),
    reordered: count("Samples that came out of order, in time to be used"),
    late: count("Samples dropped because the twin had passed their time"),
    outliers: count("Samples dropped because the next ones did not confirm their angle or time"),
    missing: count("Samples that never came or were dropped, and were interpolated"),
    gaps: count("Gaps too long to interpolate"),
    jumps: count("Jumps of the angle, or restarts of a serial device, after which the twin started from rest"),
    clock_restarts: count("Times that the sensor's clock restarted"),
    overflowed: count("Samples dropped because the twin's queue was full"),
    bad_messages: count("Messages dropped as malformed, too large or wrongly retained"),
    rate_limited: count("Messages dropped because they came too fast"),
    unpublished: count("States that were not sent because the broker was away or slow"),
    divergences: count("Times that the mechanics diverged and started again from rest"),
    measurements: count("Measured values that corrected the twin"),
    measurements_dropped: count("Measured values that were outliers, or over 0.5 s late or 2 s early"),
  })
  .describe("Counts since the twin started");

const dampingSchema = z
  .object({
    state: z
      .enum(["off", "waiting", "watching", "acting", "paused", "gave_up"])
      .describe(
        "waiting: it cannot act yet. watching: it will act on a swing. paused: until the next command. gave_up: until it is switched on again",
      ),
    reason: z.string().optional().describe("Why it is paused or gave up, or what you must do before it can act"),
  })
  .describe("Active damping");
export type DampingStatus = z.infer<typeof dampingSchema>;

const moveSchema = z.object({
  id: z.string().describe("The request's id"),
  state: z
    .enum(["moving", "arrived", "stopped", "replaced", "failed"])
    .describe("stopped: by a stop or a hold. failed: cut short by a fault"),
  angle: quantity("The measured angle when it ended", "rad").optional(),
  message: z.string().optional().describe("Why it did not arrive, as a sentence"),
});
export type MoveStatus = z.infer<typeof moveSchema>;

const motionSchema = z.object({
  allowed: z.boolean().describe("Whether a move would be taken now, or once the present one has ended"),
  reason: z.string().optional().describe("Why not, as a sentence"),
  state: z.enum(["idle", "planning", "moving", "stopping", "holding"]).describe("What the motor is being told to do"),
  target: quantity("Where the present or last move ends", "rad").optional(),
  fault: z.string().optional().describe("Why the last move was cut short, if it was"),
  moves: z.array(moveSchema).optional().describe("The latest 8 moves that commands have started, oldest first"),
  stops: count("The stop and hold commands since the twin started").optional(),
  damping: dampingSchema.optional(),
});
export type MotionStatus = z.infer<typeof motionSchema>;

const limitsSchema = z
  .object({
    min_angle: quantity("Least angle", "rad").optional(),
    max_angle: quantity("Greatest angle", "rad").optional(),
    max_speed: quantity("Greatest speed of the pivot", "rad/s").optional(),
    max_acceleration: quantity("Greatest acceleration of the pivot", "rad/s²").optional(),
    max_torque: quantity("Greatest torque", "N·m").optional(),
    max_strain: quantity("Greatest peak strain", "1").optional(),
  })
  .describe("What a move may not exceed");

const alarmLimitsSchema = z
  .object({
    strain: quantity("Peak strain; `valid_strain` unless a limit was given", "1").optional(),
    torque: quantity("Torque, in magnitude", "N·m").optional(),
    tip_speed: quantity("Tip speed", "m/s").optional(),
    contact: quantity("The external force on the tip, above its uncertainty", "N").optional(),
  })
  .describe("Above these an alarm is raised");

const inputStatusSchema = z.object({
  name: z.string().describe("The name of the tendon or chamber"),
  value: z.number().describe("At the latest step, as measured"),
  unit: z.string().describe("N, m or Pa"),
  state: z
    .enum(INPUT_STATES)
    .describe("waiting: no value has come yet. stale: values have stopped, and the last one is used"),
  in_range: z.boolean().describe("Whether it is within its range"),
});

const touchSchema = z
  .object({
    sensors: z.array(z.string()).describe("The measured quantities that are in use"),
    blind: z
      .array(series("A unit vector in the fixed frame", "1"))
      .describe("The directions in which they cannot see a force, at the present pose"),
    message: z.string().describe("What they can and cannot see, as a sentence"),
  })
  .describe("How well the sensors measure the force on the tip; present after the first measurement");

const payloadSchema = z
  .object({
    mass: quantity("The payload that the twin and the planner use", "kg"),
    estimate: quantity(
      "The whole payload as the sensors show it, if they do; `adopt_payload` takes it",
      "kg",
    ).optional(),
    sd: quantity("The standard deviation of that estimate", "kg").optional(),
  })
  .describe("The mass on the tip face");

const sensorStatusSchema = z.object({
  name: z.enum(["accelerometer", "gyroscope"]).describe("The kind of sensor"),
  state: z
    .enum(["waiting", "used", "doubted"])
    .describe(
      "waiting: the arm and the twin must first rest, so that its bias can be measured. doubted: it is not used, and `message` says why",
    ),
  bias: z
    .array(z.number())
    .optional()
    .describe("The bias that is subtracted along the arm's x, y and z, in m/s² or rad/s"),
  confirmed: z.boolean().optional().describe("Whether a turn of the pivot has shown that its axes and signs are right"),
});

const onlineStatusSchema = z.object({
  state: z
    .enum(["running", "lagging", "diverged"])
    .describe("lagging: the twin is behind its samples. diverged: it has just had to start again from rest"),
  link: z
    .enum(["waiting", "live", "stale"])
    .describe("waiting: no angle has come yet. stale: angles have stopped coming"),
  message: z.string().optional().describe("The latest problem, as a sentence; one that has passed is shown for 10 s"),
  instance: z.string().describe("A random name that this twin keeps until it ends"),
  source: z.string().describe("Where the angles come from"),
  simulated: z.boolean().optional().describe("Whether the arm is the simulated motor's, which `push` can act on"),
  engine: z.string().describe("fe, surrogate or rigid"),
  engine_reason: z.string().describe("Why that engine runs, as a sentence"),
  substeps: count("The most substeps that a step took, since the last status"),
  max_substeps: count("The most substeps that a step may take, to stay in real time"),
  time_error: quantity("The estimated relative RMS error in the tip's velocity, caused by the time steps", "1"),
  estimated_error: quantity("The same, plus the surrogate's own error in a fast move, if the surrogate runs", "1"),
  time: quantity("When this status was made, since 1970 on the twin's machine", "s"),
  uptime: quantity("Since the twin started", "s"),
  t: quantity("The sensor time of the latest state", "s").optional(),
  time_step: quantity("The time step, which is also the budget for computing one", "s"),
  step_time: quantity("The mean time to compute a step, since the last status", "s"),
  step_time_max: quantity("The longest such time", "s"),
  lag: quantity("How long the oldest sample in the queue has waited", "s"),
  sample_rate: quantity("The rate of the angle samples; 0 until it is known", "Hz"),
  estimator_delay: quantity("The estimator's delay: how far a state's time is behind the newest sample", "s"),
  energy_balance: quantity("The error of the energy balance", "J"),
  peak_strain: quantity("The largest peak strain since the last status", "1"),
  critical_strain: quantity("The same, in the material that came nearest to the end of its law's range", "1"),
  valid_strain: quantity("The strain up to which that material's law is valid", "1"),
  correcting: z.boolean().describe("Whether measurements are acting on the twin"),
  touch: touchSchema.optional(),
  payload: payloadSchema.optional(),
  recording: z.enum(["off", "on", "failed"]).describe("Whether the inputs are being written to a file"),
  inputs: z.array(inputStatusSchema).optional().describe("Each tendon and chamber, if the arm has any"),
  sensors: z.array(sensorStatusSchema).optional().describe("A real accelerometer or gyroscope, after its first sample"),
  counters: countersSchema,
  motion: motionSchema.describe("The motor, as far as the twin commands it"),
  limits: limitsSchema,
  alarm_limits: alarmLimitsSchema,
  alarms: z.array(alarmSchema).describe("The alarms that are active"),
});
/** What [the topic `status`](topics.md#status) carries while the twin runs. */
export type OnlineStatus = z.infer<typeof onlineStatusSchema>;

/** What the status of a running twin holds in every version. */
export const livingTwinSchema = onlineStatusSchema.pick({ state: true, instance: true });

export const statusSchema = z
  .discriminatedUnion("state", [
    onlineStatusSchema,
    z.object({ state: z.literal("offline") }).describe("The MQTT last will; it has no other field"),
  ])
  .describe("The twin's health; `offline` when it has ended or the broker has lost it");
export type StatusMessage = z.infer<typeof statusSchema>;
