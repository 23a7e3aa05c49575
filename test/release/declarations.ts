// The declarations that a package's entry exports, and those that they mention, gathered into one file.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const NOT_PUBLIC = /^\s*(\/?\*|private |protected )/;

function readPublicPart(path: string) {
  const lines = readFileSync(path.replace(/(\.d)?\.ts$/, ".d.ts"), "utf8").split("\n");
  return lines.filter((line) => !NOT_PUBLIC.test(line)).join("\n");
}

/** Each statement of `text` that declares `name`; a function may have several. */
function declarationsOf(name: string, text: string) {
  const start = new RegExp(`^(export )?(declare )?(abstract )?(interface|class|type|const|function) ${name}\\b`);
  return text.split(/\n(?=[a-z])/).filter((statement) => start.test(statement));
}

/** The names that `text` imports or re-exports from its own package, each with its file. */
function sourcesOf(text: string) {
  const statements = [...text.matchAll(/\{([^{}]*)\} from "(\.[^"]+)"/g)];
  return new Map(statements.flatMap(([, names, file]) => names.match(/\w+/g).map((name) => [name, file] as const)));
}

export function gatherDeclarations(entry: string) {
  const gathered = new Map<string, string>();
  function gather(name: string, path: string) {
    if (gathered.has(name)) return;
    const text = readPublicPart(path);
    const source = sourcesOf(text).get(name);
    if (source) return gather(name, join(dirname(path), source));
    const own = declarationsOf(name, text).join("\n");
    if (!own) return;
    gathered.set(name, own);
    for (const word of new Set(own.match(/\w+/g))) gather(word, path);
  }
  const exported = sourcesOf(readPublicPart(entry));
  for (const name of exported.keys()) gather(name, entry);
  const names = [...exported.keys()].filter((name) => gathered.has(name));
  return { names, text: ['import type { z } from "zod";', ...gathered.values()].join("\n") };
}

/** The members of an interface or class in gathered declarations, with those that it inherits. */
export function membersOf(name: string, text: string): string[] {
  const [declaration = ""] = declarationsOf(name, text);
  const parent = /^.* extends (\w+)/.exec(declaration)?.[1];
  const own = [...declaration.matchAll(/^ {4}(?:abstract |readonly |get )*(\w+)\??[:( ]/gm)].map(
    ([, member]) => member,
  );
  return [...own.filter((member) => member !== "constructor"), ...(parent ? membersOf(parent, text) : [])];
}
