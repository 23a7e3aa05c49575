// What passes between the twin's process and Node-RED's. It goes over their private channel, so that no password
// shows in the list of processes.
import type { BrokerAddress } from "../../mqtt/address.ts";

export interface Launch {
  readonly host: string;
  readonly port: number;
  readonly password?: string;
  /** Node-RED's user directory */
  readonly folder: string;
  readonly broker: BrokerAddress;
  /** The arm that the page shows first. */
  readonly arm: string;
}

/** The one answer to a launch: the `host:port` that serves the page, or why there is none. */
export type LaunchOutcome = { readonly address: string } | { readonly failure: string };
