// From the bytes of a message to a checked value.
import type { z } from "zod";
import { InputError } from "../../../twin/errors.ts";

export type Decoded<Value> = { ok: true; value: Value } | { ok: false; problem: string };

/** A problem quotes its message, which anyone may have written, so it is cut short. */
const MAX_PROBLEM_LENGTH = 200;

/** Reads JSON and checks it. It never throws: a bad message is an everyday event. */
export function decode<Value>(schema: z.ZodType<Value>, payload: { toString(): string }): Decoded<Value> {
  let json: unknown;
  try {
    json = JSON.parse(payload.toString().trim());
  } catch {
    return { ok: false, problem: "it is not JSON" };
  }
  const result = schema.safeParse(json);
  if (result.success) return { ok: true, value: result.data };
  return { ok: false, problem: describeIssue(result.error.issues[0]).slice(0, MAX_PROBLEM_LENGTH) };
}

/** Checks what a program has passed. `subject` begins the sentence of the `InputError`, as in "The load is". */
export function parse<Value>(schema: z.ZodType<Value>, given: unknown, subject: string): Value {
  const result = schema.safeParse(given);
  if (result.success) return result.data;
  throw new InputError(`${subject} not valid: ${describeIssue(result.error.issues[0])}.`);
}

function describeIssue(issue: z.core.$ZodIssue): string {
  if (issue.code === "invalid_union") {
    // The form that the sender meant is the one whose outer type fits.
    const meant = issue.errors.find(([first]) => first.code !== "invalid_type" || first.path.length > 0);
    if (meant) return describeIssue(meant[0]);
  }
  return issue.path.length > 0 ? `${issue.path.join(".")}: ${issue.message}` : issue.message;
}
