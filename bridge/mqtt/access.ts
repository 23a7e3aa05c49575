// What every server of ours shares: loopback by default, a password anywhere else, and a plain word when it cannot listen.
import { createHash, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, BlockList, isIP, isIPv6, type Server } from "node:net";
import { InputError } from "../../twin/errors.ts";

/** Where our servers listen, and who may use them. */
export interface AccessFlags {
  readonly listen: string;
  readonly accessPassword?: string;
}

/** Whether a name or an address, bare or in a URL's brackets, can only mean this machine. */
export function isLoopback(host: string): boolean {
  const bare = host.replace(/^\[(.*)\]$/, "$1");
  if (!isIP(bare)) return bare.toLowerCase() === "localhost";
  const loopback = new BlockList();
  loopback.addSubnet("127.0.0.0", 8);
  loopback.addAddress("::1", "ipv6");
  return loopback.check(bare, isIPv6(bare) ? "ipv6" : "ipv4");
}

/** Refuses to open a server to the network without a password. */
export function checkAccess({ listen, accessPassword }: AccessFlags): void {
  if (accessPassword || isLoopback(listen)) return;
  throw new InputError(
    `Listening on "${listen}" would let other machines in, so it needs a password. ` +
      "Set SOFTARM_ACCESS_PASSWORD, or give --access-password.",
  );
}

/** Compares digests, so that the time taken says nothing of the password. */
export function samePassword(given: string | Buffer, expected: string): boolean {
  const digest = (text: string | Buffer): Buffer => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(given), digest(expected));
}

/** Listens, and gives the `host:port` at which this machine reaches the server. `flag` is the option that sets the port. */
export async function listen(server: Server, host: string, port: number, flag: string): Promise<string> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    throw explainRefusal(error as NodeJS.ErrnoException, host, port, flag);
  }
  const bound = server.address() as AddressInfo;
  const address = { "0.0.0.0": "127.0.0.1", "::": "::1" }[bound.address] ?? bound.address;
  return `${isIPv6(address) ? `[${address}]` : address}:${bound.port}`;
}

function explainRefusal(error: NodeJS.ErrnoException, host: string, port: number, flag: string): Error {
  switch (error.code) {
    case "EADDRINUSE":
      return new InputError(`Port ${port} on ${host} is taken. Stop what uses it, or choose another with ${flag}.`);
    case "EACCES":
      return new InputError(`This user may not listen on port ${port}. Choose one above 1023 with ${flag}.`);
    case "EADDRNOTAVAIL":
    case "ENOTFOUND":
    case "EAI_AGAIN":
      return new InputError(`"${host}" is not an address of this machine. Choose another with --listen.`);
    default:
      return error;
  }
}
