import { createRequire } from "node:module";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import type { Launch } from "../../bridge/live/dashboard/launch.ts";
import { FLOW_FILE } from "./install-flow.ts";

export const EDITOR_PATH = "/editor";
/** The built palette package, which holds the nodes and the dashboard's flow. */
export const PALETTE = fileURLToPath(new URL("../palette", import.meta.url));

/** Warnings that a healthy Node-RED gives at each start, about settings that are ours and not the user's. */
const ROUTINE = /^Projects disabled|^Encrypted credentials not found|encrypted using a system-generated key/;

function writeLog({ msg, name, type }: { msg: unknown; name?: string; type?: string }): void {
  const text = String(msg);
  if (!ROUTINE.test(text)) console.error(`Node-RED${type ? ` (${name || type})` : ""}: ${text}`);
}

/** Node-RED's settings. Nothing in them reaches beyond this machine. */
export function createSettings(launch: Launch): Record<string, unknown> {
  const dashboard = dirname(createRequire(import.meta.url).resolve("@flowfuse/node-red-dashboard/package.json"));
  return {
    userDir: launch.folder,
    flowFile: FLOW_FILE,
    flowFilePretty: true,
    nodesDir: [PALETTE, dashboard],
    httpAdminRoot: `${EDITOR_PATH}/`,
    httpNodeRoot: "/",
    telemetry: { enabled: false, updateNotification: false },
    externalModules: { autoInstall: false, palette: { allowInstall: false }, modules: { allowInstall: false } },
    editorTheme: {
      page: { title: "softarm flows" },
      palette: { catalogues: [] },
      projects: { enabled: false },
      tours: false,
    },
    logging: { console: { level: "off" }, softarm: { level: "warn", handler: () => writeLog } },
    // The gate has checked the socket already. The dashboard's own check takes any Origin header for another site.
    dashboard: { ioMiddleware: [] },
    // What a configuration node with no broker of its own uses.
    softarmBroker: launch.broker,
  };
}
