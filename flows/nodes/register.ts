import type { NodeAPI } from "node-red";
import { registerRequests } from "./requests.ts";
import { registerShape } from "./shape.ts";
import { registerState } from "./state.ts";
import { registerStatus } from "./status.ts";
import { registerTwin } from "./twin.ts";

/** What Node-RED calls when it loads the palette. */
export function registerNodes(RED: NodeAPI): void {
  registerTwin(RED);
  registerState(RED);
  registerShape(RED);
  registerStatus(RED);
  registerRequests(RED);
}
