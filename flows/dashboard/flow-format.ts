// A flow as Node-RED stores it, and the mark that says which format of the dashboard it holds.

export const FLOW_VERSION = 1;
/** An environment variable of the dashboard's tab, which the editor keeps through edits and exports. */
export const VERSION_VARIABLE = "SOFTARM_FLOW_VERSION";

export interface FlowNode {
  readonly id: string;
  readonly type: string;
  readonly [property: string]: unknown;
}
