// What a built checkout shows to its users, found by using it from outside. The same code looks at the release and at
// today's product. A fact is one line of text, so that a surface has kept another if it has all of its lines.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { runInNewContext } from "node:vm";
import { parseColumns, ROOT, referenceFile, scratchFolder } from "../support/files.ts";
import { until } from "../support/wait.ts";
import { membersOf } from "./declarations.ts";
import type { Schema } from "./schemas.ts";

export const FIXTURES = join(ROOT, "test/fixtures/release");
const sample = (name: string) => join(ROOT, "test/fixtures/formats", name);

export interface Findings {
  readonly facts: string[];
  readonly results?: Record<string, number>;
  readonly schemas?: Record<string, { direction: "in" | "out"; schema: Schema }>;
}

const readJson = (path: string) => JSON.parse(readFileSync(path, "utf8"));
const commandOf = (root: string) => join(root, readJson(join(root, "package.json")).bin.softarm);

async function execute(program: string, args: string[]) {
  const run = promisify(execFile)(program, args, { maxBuffer: 2 ** 26 });
  return (await run.catch((error) => Promise.reject(new Error(`${error.message}${error.stdout}`)))).stdout;
}

const softarm = (root: string, ...args: string[]) => execute(process.execPath, [commandOf(root), ...args]);

async function library(root: string): Promise<Findings> {
  const folder = scratchFolder();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/softarm-twin"));
  symlinkSync(join(ROOT, "node_modules/zod"), join(folder, "node_modules/zod"));
  cpSync(join(import.meta.dirname, "program.ts"), join(folder, "program.ts"));
  cpSync(join(FIXTURES, "library.d.ts"), join(folder, "library.d.ts"));
  const compilerOptions = { strict: true, module: "nodenext", target: "es2023", types: [] };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["program.ts"] }));
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  await execute(join(ROOT, "node_modules/.bin/tsc"), ["--project", folder]);

  const { values, results } = await import(pathToFileURL(join(folder, "program.js")).href);
  const declarations = readFileSync(join(FIXTURES, "library.d.ts"), "utf8");
  const kindOf = (value: unknown) => (ArrayBuffer.isView(value) ? value.constructor.name : typeof value);
  const facts = Object.keys(values).flatMap((name) =>
    membersOf(name.split(" ")[0], declarations)
      .filter((member) => values[name][member] !== undefined)
      .map((member) => `${name}: ${member} is ${kindOf(values[name][member])}`),
  );
  return { facts: [...new Set(facts)], results };
}

function factsOfHelp(command: string, help: string) {
  const operands = /^Usage: .*/.exec(help)[0].match(/<\w+(\.\.\.)?>|\[(?!options|command)\w+(\.\.\.)?\]/g) ?? [];
  const least = operands.filter((operand) => operand.startsWith("<")).length;
  const most = operands.length + (operands.at(-1)?.includes("...") ? 1 : 0);
  const facts = Array.from({ length: most - least + 1 }, (_, k) => `${command} takes ${least + k} arguments`);
  for (const entry of help.split(/\n(?= {2}-)/).slice(1)) {
    const text = entry.replace(/\s+/g, " ");
    const [, names, value] = /^ ((?:-[\w-]+,? )+)([<[])?/.exec(text);
    const choices = /choices: ((?:"[^"]+",? ?)+)/.exec(text)?.[1].match(/"[^"]+"/g) ?? [];
    const variable = /env: (\w+)/.exec(text)?.[1];
    for (const flag of names.match(/-[\w-]+/g)) {
      facts.push(
        `${command} ${flag}${value ? " VALUE" : ""}`,
        ...choices.map((choice) => `${command} ${flag} ${choice}`),
      );
      if (variable) facts.push(`${command} ${flag} is read from ${variable}`);
    }
  }
  return facts;
}

async function commands(root: string): Promise<Findings> {
  const overview = await softarm(root, "--help");
  const facts = factsOfHelp("softarm", overview);
  for (const [, name] of overview.split("Commands:")[1].matchAll(/^ {2}(?!help)(\w+)/gm))
    facts.push(...factsOfHelp(name, await softarm(root, name, "--help")));
  return { facts };
}

/** From the generated references, which another test holds to the schemas that the product runs. */
async function schemas(root: string): Promise<Findings> {
  const { channels, operations } = readJson(join(root, "docs/asyncapi.json"));
  const found: Findings["schemas"] = {
    model: { direction: "in", schema: readJson(join(root, "docs/model.schema.json")) },
  };
  const facts = Object.keys(channels).map((name) => {
    const { action, bindings } = operations[name];
    const { address, messages } = channels[name];
    found[address] = { direction: action === "receive" ? "in" : "out", schema: messages[name].payload };
    return `the twin may ${action} ${address}${bindings?.mqtt.retain ? ", retained" : ""}`;
  });
  const withoutProse = (key: string, value: unknown) =>
    key === "description" && typeof value === "string" ? undefined : value;
  return { facts, schemas: JSON.parse(JSON.stringify(found, withoutProse)) };
}

const ROUTES = [
  "/",
  "/dashboard/arm",
  "/dashboard/_setup",
  "/dashboard/socket.io/?EIO=4&transport=polling",
  "/editor/",
  "/editor/flows",
];

/** Runs the editor's half of the nodes, as a browser would. */
function factsOfNodes(html: string) {
  const facts: string[] = [];
  const registerType = (type: string, { defaults, credentials = {}, inputs = 0, outputs = 0 }) => {
    for (const name of Object.keys(defaults))
      facts.push(`${type}: ${name} is ${JSON.stringify(defaults[name].value)} at first`);
    for (const name of Object.keys(credentials)) facts.push(`${type}: ${name} is a credential`);
    for (let k = 1; k <= inputs; k++) facts.push(`${type}: input ${k}`);
    for (let k = 1; k <= outputs; k++) facts.push(`${type}: output ${k}`);
  };
  const scripts = [...html.matchAll(/<script type="text\/javascript">(.*?)<\/script>/gs)].map(([, code]) => code);
  const RED = { nodes: { registerType }, validators: new Proxy({}, { get: () => () => {} }) };
  runInNewContext(["const window = globalThis", ...scripts].join(";"), { RED });
  for (const [, name, options] of html.matchAll(/<select id="node-input-(\w+)"(.*?)<\/select>/gs))
    for (const [, value] of options.matchAll(/value="(\w*)"/g)) facts.push(`the setting ${name} may be "${value}"`);
  return facts;
}

async function server(root: string): Promise<Findings> {
  const place = ["--dashboard-dir", scratchFolder(), "--dashboard-port", "0", "--broker-port", "0"];
  const args = [
    commandOf(root),
    "run",
    sample("model-v1.json"),
    "--engine",
    "rigid",
    "--dashboard",
    "--quiet",
    ...place,
  ];
  const child = spawn(process.execPath, args);
  const ended = once(child, "close");
  const output: Buffer[] = [];
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => output.push(text));
  try {
    const announced = () => /http:\S+(?=\s)/.exec(output.join(""))?.[0];
    await until(() => announced() ?? child.exitCode !== null);
    if (!announced()) throw new Error(`The dashboard did not start: ${output.join("")}`);
    const get = (path: string, accept = "*/*") => fetch(new URL(path, announced()), { headers: { accept } });
    const facts: string[] = [];
    for (const path of ROUTES) facts.push(`GET ${path} gives ${(await get(path)).status}`);
    const sets = (await (await get("/editor/nodes", "application/json")).json()).filter(({ err }) => !err);
    // Users' flows may hold any node of the editor's palette.
    facts.push(...sets.flatMap((set) => set.types).map((type) => `Node-RED runs ${type}`));
    for (const { id } of sets.filter((set) => set.types.some((type: string) => type.startsWith("softarm-"))))
      facts.push(...factsOfNodes(await (await get(`/editor/nodes/${id}`, "text/html")).text()));
    return { facts };
  } finally {
    child.kill("SIGINT");
    await ended;
  }
}

const keysOf = (value: unknown, path: string): string[] =>
  typeof value === "object" && value !== null && !Array.isArray(value)
    ? Object.entries(value).flatMap(([key, inner]) => keysOf(inner, `${path}.${key}`))
    : [`${path} is ${Array.isArray(value) ? "a list" : typeof value}`];

/** Opens a sample of each stored format, and writes each kind of table and report. */
async function files(root: string): Promise<Findings> {
  const facts: string[] = [];
  const model = sample("model-v1.json");
  // Where only the names of the output matter, the cheapest arm will do.
  const coarse = join(scratchFolder(), "coarse.json");
  const material = { density: 1070, youngsModulus: 5e6, poissonRatio: 0.3, retardationTime: 0.001 };
  const geometry = { length: 0.2, height: 0.04 };
  writeFileSync(coarse, JSON.stringify({ geometry, mesh: { size: 0.04, order: 2 }, thickness: 0.03, material }));
  async function table(command: string, ...args: string[]) {
    const columns = parseColumns(await softarm(root, command, ...args));
    facts.push(...Object.keys(columns).map((name, k) => `${command}: column ${k + 1} is ${name}`));
    return columns;
  }
  async function report(command: string, arm: string) {
    const value = JSON.parse(await softarm(root, command, arm, "--json"));
    facts.push(...keysOf(value, command));
    return value;
  }
  const short = ["--to", "20deg", "--duration", "0.2", "--until", "0.2"];
  const plain = await table("simulate", referenceFile("damped.json"), ...short);
  const corrected = await table(
    "simulate",
    referenceFile("damped.json"),
    ...short,
    "--residual",
    sample("residual-v1.json"),
  );
  const planned = await table("simulate", model, "--engine", "rigid", "--angles", sample("plan-v1.csv"));
  const replayed = await table("replay", model, sample("recording-v1.csv"));
  await table("plan", coarse, "--to", "20deg", "--duration", "0.4", "--method", "zv");
  await table("excite", coarse);
  await report("check", coarse);
  const spread = (values: number[]) => Math.max(...values) - Math.min(...values);
  const results = {
    "model: frequency": (await report("modes", model)).frequencies[0],
    "model: weight": planned.force_y[0],
    "residual: correction": spread(corrected.tip_uy.map((value, k) => value - plain.tip_uy[k])),
    "plan: angle on the way": planned.angle[75],
    "plan: last angle": planned.angle.at(-1),
    "recording: first angle": replayed.angle[0],
    "recording: first force": replayed.force_y[0],
    "recording: last force": replayed.force_y.at(-1),
  };
  return { facts: [...new Set(facts)], results };
}

/** Each takes the folder of a built checkout. */
export const PARTS = { library, commands, schemas, server, files };
