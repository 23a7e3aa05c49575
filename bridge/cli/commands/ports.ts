import type { Command } from "commander";
import { listPorts, type PortInfo } from "../../../hardware/serial/list.ts";
import { note } from "../../files/notes.ts";
import { alignColumns } from "../reports/table.ts";

export function declare(command: Command): void {
  command.option("--json", "print JSON instead of a table").action(printPorts);
}

export async function printPorts(options: { readonly json?: boolean }): Promise<void> {
  const ports = await listPorts();
  if (options.json) console.log(JSON.stringify({ ports }, null, 2));
  else if (ports.length > 0) console.log(formatPorts(ports));
  else note("There are no serial ports. Check that the cable carries data, or try `softarm emulate` with no hardware.");
}

export function formatPorts(ports: readonly PortInfo[]): string {
  const rows = [
    ["PORT", "USB ID", "MAKER", "SERIAL NUMBER", "PROTOCOL"],
    ...ports.map((port) => [port.path, port.usbId, port.manufacturer, port.serialNumber, port.protocol]),
    // A device names itself, and its name must not steer the terminal.
  ].map((row) => row.map((cell) => (cell ?? "-").replace(/\p{Cc}/gu, "?")));
  return alignColumns(rows, "  ").trimEnd();
}
