// What a lockstep is made from. A recording names it, so that `replay` can make the same one.
import { createHash } from "node:crypto";
import { createEngine } from "../../twin/engine/create.ts";
import type { EngineKind } from "../../twin/engine/engine.ts";
import type { Model } from "../../twin/model/model.ts";
import { prepareSurrogate } from "../planning/surrogate.ts";
import { Lockstep, type LockstepListener } from "./lockstep.ts";

/** Plain data: it can be posted to a thread. */
export interface Setup {
  readonly model: Model;
  readonly engine: EngineKind;
}

export function createLockstep(setup: Setup, listener: LockstepListener): Lockstep {
  if (setup.engine === "surrogate") prepareSurrogate(setup.model);
  return new Lockstep(createEngine(setup.model, setup.engine), listener);
}

/** A short digest of plain data, such as a model. */
export function fingerprint(data: unknown): string {
  return createHash("sha256").update(JSON.stringify(data)).digest("hex").slice(0, 16);
}

/** What a recording says of its twin. */
export function provenanceOf({ model, engine }: Setup): Record<string, string | undefined> {
  return { engine, model: fingerprint(model) };
}
