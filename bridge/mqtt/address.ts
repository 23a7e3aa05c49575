// Where a broker is, and what lets us in.
import { readFileSync } from "node:fs";
import { InputError } from "../../twin/errors.ts";
import { fileError } from "../files/errors.ts";

const SCHEMES = ["mqtt:", "mqtts:", "ws:", "wss:"];
const SECURE_SCHEMES = ["mqtts:", "wss:"];

/** How to reach a broker. */
export interface BrokerOptions {
  /** mqtt://, mqtts://, ws:// or wss://; without it, an embedded broker starts */
  readonly broker?: string;
  readonly username?: string;
  readonly password?: string;
  /** PEM files: the authority to trust, and this client's certificate and key */
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

export interface BrokerAddress {
  /** It holds no user name or password, so it may be shown. */
  readonly url: string;
  readonly username?: string;
  readonly password?: string;
  /** PEM text */
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

/** Checks the options, reads their files, and takes any password out of the URL. */
export function resolveAddress(options: BrokerOptions & { readonly broker: string }): BrokerAddress {
  const url = parseUrl(options.broker);
  const username = options.username ?? (unescapePart(url.username) || undefined);
  const password = options.password ?? (unescapePart(url.password) || undefined);
  if (password !== undefined && username === undefined) throw new InputError("A password needs a --username too.");
  if (!options.cert !== !options.key) throw new InputError("--cert and --key go together.");
  if ((options.ca || options.cert) && !SECURE_SCHEMES.includes(url.protocol)) {
    throw new InputError(`Certificates need an mqtts:// or wss:// broker; ${url.protocol}// is not encrypted.`);
  }
  const [ca, cert, key] = [options.ca, options.cert, options.key].map((path) => path && readPem(path));
  return { url: `${url.protocol}//${url.host}${url.pathname.replace(/^\/$/, "")}`, username, password, ca, cert, key };
}

function parseUrl(text: string): URL {
  const whole = text.includes("://") ? text : `mqtt://${text}`;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  // The text is not quoted, for it may hold a password. A "/", "?" or "#" in one would put its rest after the host.
  if (url?.hostname && SCHEMES.includes(url.protocol) && !(url.pathname + url.search + url.hash).includes("@")) {
    return url;
  }
  throw new InputError("--broker must look like mqtt://HOST:PORT; mqtts://, ws:// and wss:// are known too.");
}

function unescapePart(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

function readPem(path: string): string {
  let text: string;
  try {
    text = readFileSync(path, "utf8");
  } catch (error) {
    throw fileError(error, "read", path);
  }
  if (!text.includes("-----BEGIN ")) throw new InputError(`${path} is not a PEM file: it has no "-----BEGIN" line.`);
  return text;
}
