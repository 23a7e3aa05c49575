import { InputError } from "../../errors.ts";
import type { GmshElement, GmshFile, GmshName } from "./parse.ts";

const KINDS = ["points", "curves", "surfaces", "volumes"];

/** Every physical group, named or not. */
function groupsOf(file: GmshFile): GmshName[] {
  const groups = new Map(file.names.map((group) => [`${group.dimension} ${group.tag}`, group]));
  for (const { dimension, groups: tags } of file.elements) {
    for (const tag of tags) {
      if (!groups.has(`${dimension} ${tag}`)) groups.set(`${dimension} ${tag}`, { dimension, tag, name: "" });
    }
  }
  return [...groups.values()];
}

/** A sentence that lists the file's groups, to follow a refusal. */
export function describeGroups(file: GmshFile): string {
  const groups = groupsOf(file).map(
    ({ dimension, tag, name }) => `${JSON.stringify(name || tag)} (${KINDS[dimension]})`,
  );
  return groups.length > 0 ? `Its groups are: ${groups.join(", ")}.` : "It has no physical groups.";
}

/** The lines of a physical curve, given by its number or its name. Letter case counts only to break a tie. */
export function curveGroup(file: GmshFile, wanted: string | number): GmshElement[] {
  const curves = groupsOf(file).filter(({ dimension }) => dimension === 1);
  const group =
    curves.find(({ name }) => name === wanted) ??
    curves.find(({ name, tag }) => [name.toLowerCase(), String(tag)].includes(String(wanted).toLowerCase()));
  return group ? file.elements.filter(({ dimension, groups }) => dimension === 1 && groups.includes(group.tag)) : [];
}

export function requireCurveGroup(file: GmshFile, wanted: string | number, role: "clamp" | "tip"): GmshElement[] {
  const lines = curveGroup(file, wanted);
  if (lines.length > 0) return lines;
  throw new InputError(
    `It has no group of curves ${JSON.stringify(wanted)} to be the ${role}. ${describeGroups(file)} ` +
      `Add Physical Curve("${role}") to the drawing, or name another group in mesh.groups.${role}.`,
  );
}
