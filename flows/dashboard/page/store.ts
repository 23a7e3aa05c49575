// What the widgets of one page share. The header keeps it up to date.
import type { OnlineStatus } from "../../../bridge/mqtt/messages/status.ts";
import { type Host, onMessage, type PageMessage, vue } from "./host.ts";

export type Trouble =
  | "Connecting"
  | "No connection"
  | "Looking for a twin"
  | "Twin offline"
  | "Twin silent"
  | "No angle yet"
  | "Angle is stale";

export interface Store {
  /** The arm that this browser shows and commands; empty until one is known. */
  arm: string;
  /** Its latest status, which stays when it goes stale. */
  status?: OnlineStatus;
  /** Why what is shown is not live; undefined while it is. */
  trouble?: Trouble;
  /** How often Stop has been pressed. */
  stops: number;
}

// Each widget's script is bundled by itself, so the window is all that they have in common.
const shared = window as { softarmStore?: Store };
shared.softarmStore ??= vue.shallowReactive<Store>({ arm: "", trouble: "Connecting", stops: 0 });
export const store = shared.softarmStore;

/** As `onMessage`, for the chosen arm alone: other browsers may watch other arms. */
export function onArmMessage<Payload>(
  host: Host,
  topic: string,
  hear: (payload: Payload, message: PageMessage) => void,
): void {
  onMessage<Payload>(host, topic, (payload, message) => {
    if (message.arm === store.arm) hear(payload, message);
  });
}
