import type { Model } from "../../twin/model/model.ts";
import { checkResidual, type Residual } from "../../twin/residual/format.ts";
import { naming } from "./errors.ts";
import { parseJson } from "./json.ts";
import { prepareSurrogate } from "./surrogate.ts";
import { decodeText, readBytes } from "./text.ts";

const RESIDUAL_MEGABYTES = 1;

/** The residual in a file from `softarm learn`. One that was trained on another model is refused. */
export function loadResidual(path: string, model: Model): Residual {
  const text = decodeText(readBytes(path, RESIDUAL_MEGABYTES));
  prepareSurrogate(model);
  return naming(path, () => checkResidual(parseJson(text), model));
}

/** JSON, with each list of numbers on one line. */
export function formatResidual(residual: Residual): string {
  return `${JSON.stringify(residual, null, 2).replace(/\[[^[\]{}]*\]/g, (list) => list.replace(/\s+/g, ""))}\n`;
}
