import { type Command, InvalidArgumentError, Option } from "commander";

/** Where our servers listen, and who may use them. */
export interface AccessFlags {
  readonly listen: string;
  readonly accessPassword?: string;
}

export interface DashboardFlags extends AccessFlags {
  /** 0 takes any free port. */
  readonly dashboardPort: number;
  readonly dashboardDir?: string;
}

export function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535) {
    throw new InvalidArgumentError("Give a port from 1 to 65535, or 0 for any free one.");
  }
  return Number(text);
}

/** Declares the options that fill `DashboardFlags`. */
export function addDashboardOptions(command: Command): Command {
  const password = new Option("--access-password <text>", "guards the dashboard, the editor and the embedded broker");
  return command
    .option("--listen <address>", "where to listen; any but a loopback address needs a password", "127.0.0.1")
    .addOption(password.env("SOFTARM_ACCESS_PASSWORD"))
    .option("--dashboard-port <port>", "the port of the dashboard and the editor; 0 for any free one", parsePort, 1880)
    .option("--dashboard-dir <folder>", "where Node-RED keeps your flows (default: ~/.softarm/node-red)");
}
