// Puts the dashboard's flow into the user's directory, and upgrades it for as long as the user has not edited it.
import { isUtf8 } from "node:buffer";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { fileError } from "../../bridge/files/errors.ts";
import { InputError } from "../../twin/errors.ts";
import { FLOW_VERSION, type FlowNode, VERSION_VARIABLE } from "../dashboard/flow-format.ts";

export const FLOW_FILE = "flows.json";
/** The dashboard as we last installed it, against which the user's edits show. */
export const INSTALLED_FILE = "dashboard-as-installed.json";

/** `kept` means that the user's own version stays, though ours has changed since they took it. */
export type Installation = "installed" | "current" | "upgraded" | "kept";

export function readFlow(path: string): FlowNode[] {
  const bytes = readFileSync(path);
  const refuse = (cause: string): InputError =>
    new InputError(`${path} ${cause}. Mend it or move it away, or choose another folder with --dashboard-dir.`);
  if (!isUtf8(bytes)) throw refuse("is not UTF-8, which is all that Node-RED reads");
  let flow: unknown;
  try {
    flow = JSON.parse(new TextDecoder().decode(bytes));
  } catch (error) {
    throw refuse(`is not JSON (${(error as Error).message})`);
  }
  if (!Array.isArray(flow) || flow.some((node) => typeof node?.id !== "string")) throw refuse("is not a Node-RED flow");
  checkVersion(flow, path);
  return flow;
}

function checkVersion(flow: FlowNode[], path: string): void {
  const variables = flow.flatMap(({ env }) => (Array.isArray(env) ? env : []));
  const newer = variables.find((variable) => variable?.name === VERSION_VARIABLE && variable.value > FLOW_VERSION);
  if (!newer) return;
  throw new InputError(
    `${path} holds a dashboard of format ${newer.value}, and this softarm reads up to ${FLOW_VERSION}. ` +
      "Upgrade softarm, or choose another folder with --dashboard-dir.",
  );
}

function writeFlow(path: string, flow: readonly FlowNode[]): void {
  writeFileSync(`${path}.new`, JSON.stringify(flow, null, 4));
  renameSync(`${path}.new`, path);
}

/** Whether the user has changed a node of ours, or hung a node of their own on one of ours that is to go. */
function isEdited(flow: FlowNode[], installed: FlowNode[], shipped: FlowNode[]): boolean {
  const byId = new Map(flow.map((node) => [node.id, node]));
  const leaving = installed.filter(({ id }) => !shipped.some((node) => node.id === id));
  const own = JSON.stringify(flow.filter(({ id }) => !installed.some((node) => node.id === id)));
  return (
    installed.some((node) => !isSameNode(byId.get(node.id), node)) || leaving.some(({ id }) => own.includes(`"${id}"`))
  );
}

/** A deploy adds each node's defaults, so only the properties that we set can be compared. */
function isSameNode(theirs: FlowNode | undefined, ours: FlowNode): boolean {
  return Object.entries(ours).every(([key, value]) => isDeepStrictEqual(theirs?.[key], value));
}

/** The widgets depend on one another, so the dashboard is upgraded whole or not at all. */
export function installFlow(folder: string, shipped: FlowNode[]): Installation {
  const [flowPath, installedPath] = [join(folder, FLOW_FILE), join(folder, INSTALLED_FILE)];
  const install = (flow: FlowNode[]): void => {
    writeFlow(flowPath, flow);
    writeFlow(installedPath, shipped);
  };
  if (!existsSync(flowPath)) {
    try {
      mkdirSync(folder, { recursive: true });
      install(shipped);
    } catch (error) {
      const { message } = fileError(error, "write", folder) as Error;
      throw new InputError(`${message} Choose another folder with --dashboard-dir.`);
    }
    return "installed";
  }
  const flow = readFlow(flowPath);
  const byId = new Map(flow.map((node) => [node.id, node]));
  if (shipped.every((node) => isSameNode(byId.get(node.id), node))) {
    writeFlow(installedPath, shipped);
    return "current";
  }
  if (!existsSync(installedPath)) return "kept";
  const installed = readFlow(installedPath);
  if (isDeepStrictEqual(installed, shipped)) return "current";
  if (isEdited(flow, installed, shipped)) return "kept";

  // What the user added stays: nodes of their own, and properties of ours that we never set.
  const upgraded = shipped.map((node) => ({ ...byId.get(node.id), ...node }));
  const ours = new Set([...installed, ...shipped].map(({ id }) => id));
  install([...upgraded, ...flow.filter(({ id }) => !ours.has(id))]);
  return "upgraded";
}
