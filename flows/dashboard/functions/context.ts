// What Node-RED gives to the code of a function node.

export interface FlowMessage {
  readonly topic?: string;
  readonly arm?: string;
  readonly payload?: unknown;
  /** Set by the dashboard on what a browser sends. */
  readonly _client?: { readonly socketId: string };
}

export interface Context {
  get(key: string): unknown;
  set(key: string, value: unknown): void;
}

/** A map that the node keeps from one message to the next. */
export function keptMap<Value>(context: Context, key: string): Map<string, Value> {
  if (!context.get(key)) context.set(key, new Map());
  return context.get(key) as Map<string, Value>;
}
