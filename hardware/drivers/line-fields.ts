// The lines of the Arduino Serial Plotter: numbers, or label:number, between spaces, tabs or commas.
// Teleplot's lines, flat JSON objects and labels with units are first put into that form.

export interface LineField {
  /** in lower case */
  readonly label?: string;
  /** NaN for a word, and for Arduino's nan, inf and ovf */
  readonly value: number;
  /** where the sketch prints one after the number */
  readonly unit?: string;
}

const LABEL = String.raw`([a-z_][\w.[\]()-]*)\s*[:=]\s*`;
const NUMBER = String.raw`([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)`;
const UNIT_NAME = "(deg(?:rees)?|°|rad|ms|us|s)";
const UNIT = String.raw`(?: ?${UNIT_NAME}(?!\s*[:=]))?`;
const END = String.raw`(?:[\s,;|]+|$)`;
const FIELD = `(?:${LABEL})?(?:${NUMBER}${UNIT}|(-?[a-z]+))${END}`;
const UNIT_IN_LABEL = new RegExp(String.raw` ?[([]${UNIT_NAME}[)\]] ?[:=] ?${NUMBER}`, "g");
const NOT_A_NUMBER = /^-?(nan|inf|ovf)$/;

/** The fields of a line of data. Any other line gives nothing, even if it holds a number, as boot messages do. */
export function parseFields(line: string): LineField[] | undefined {
  const text = toPlotterForm(line.trim().toLowerCase());
  const pattern = new RegExp(FIELD, "y");
  const fields: LineField[] = [];
  while (pattern.lastIndex < text.length) {
    const match = pattern.exec(text);
    if (!match) return undefined;
    const [, label, digits, unit, word] = match;
    if (word && !label && !NOT_A_NUMBER.test(word)) return undefined;
    fields.push({ label, value: Number(digits), unit });
  }
  return fields.length > 0 ? fields : undefined;
}

function toPlotterForm(text: string): string {
  const isObject = text.startsWith("{") && text.endsWith("}");
  const fields = isObject ? text.slice(1, -1).replaceAll('"', "").trim() : text.replace(/^>(?=[a-z_])/, "");
  return fields.replace(UNIT_IN_LABEL, ":$2$1");
}
