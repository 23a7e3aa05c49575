// A model on its way to another thread. Its tendons' pieces go with it, since they take seconds to find.
import type { Model, Tendon } from "../model/model.ts";
import type { Piece } from "./actuators/tendon.ts";
import { gridOf, piecesOfTendon } from "./body.ts";

/** Plain data. */
export interface PackedModel {
  readonly model: Model;
  /** [tendons] */
  readonly pieces: readonly Piece[][];
}

export function packModel(model: Model): PackedModel {
  return { model, pieces: tendonsOf(model).map((tendon) => piecesOfTendon(gridOf(model), tendon)) };
}

export function unpackModel({ model, pieces }: PackedModel): Model {
  for (const [k, tendon] of tendonsOf(model).entries()) piecesOfTendon(gridOf(model), tendon, pieces[k]);
  return model;
}

function tendonsOf({ actuators = [] }: Model): Tendon[] {
  return actuators.filter((actuator) => actuator.kind === "tendon");
}
