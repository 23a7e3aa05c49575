import { readdir } from "node:fs/promises";
import { SerialPort } from "serialport";
import type { ProtocolName } from "../protocols.ts";

export interface PortInfo {
  readonly path: string;
  readonly manufacturer?: string;
  readonly serialNumber?: string;
  /** vendor:product, in hexadecimal */
  readonly usbId?: string;
  /** where the USB id gives it away */
  readonly protocol?: ProtocolName;
}

const KNOWN_DEVICES: Readonly<Record<string, ProtocolName>> = { "1209:0d32": "odrive" };

/** The serial ports of this machine, USB ones first. Pseudo-terminals are not among them. */
export async function listPorts(): Promise<PortInfo[]> {
  const found = await SerialPort.list().catch(listDeviceFiles);
  const ports = found.map(({ path, manufacturer, serialNumber, vendorId, productId }: Listed): PortInfo => {
    const usbId = vendorId && productId ? `${vendorId}:${productId}`.toLowerCase() : undefined;
    return { path, manufacturer, serialNumber, usbId, protocol: KNOWN_DEVICES[usbId ?? ""] };
  });
  return ports.sort(
    (a, b) => Number(!a.usbId) - Number(!b.usbId) || a.path.localeCompare(b.path, "en", { numeric: true }),
  );
}

type Listed = { path: string } & Partial<Record<"manufacturer" | "serialNumber" | "vendorId" | "productId", string>>;

/** On Linux `serialport` asks udevadm, which a container may lack. */
async function listDeviceFiles(): Promise<Listed[]> {
  const names = await readdir("/dev");
  return names.filter((name) => /^(tty(ACM|USB|AMA)|rfcomm)\d+$/.test(name)).map((name) => ({ path: `/dev/${name}` }));
}
