import { createRequire } from "node:module";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import type { Launch } from "../../bridge/dashboard/launch.ts";

export const EDITOR_PATH = "/editor";
export const FLOW_FILE = "flows.json";
/** The built palette package, which holds the nodes and the dashboard's flow. */
export const PALETTE = fileURLToPath(new URL("../palette", import.meta.url));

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
    logging: { console: { level: "warn" } },
    // The gate has checked the socket already. The dashboard's own check takes any Origin header for another site.
    dashboard: { ioMiddleware: [] },
    // What a configuration node with empty fields uses.
    softarm: { broker: launch.broker, arm: launch.arm },
  };
}
