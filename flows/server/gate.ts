// One gate before everything that the server answers: the editor, its API, the page, both sockets and users' own routes.
import { createHmac, randomBytes } from "node:crypto";
import { type IncomingMessage, Server, type ServerResponse, STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import { isLoopback, samePassword } from "../../bridge/mqtt/access.ts";

interface Refusal {
  readonly status: 401 | 403;
  readonly reason: string;
}

/**
 * Socket.IO and the editor put their own listeners on the server, ahead of any middleware, so the only place that
 * sees every request first is the server's `emit`.
 */
export class GatedServer extends Server {
  private readonly password?: string;
  private readonly secret = randomBytes(32);
  private readonly sockets = new Set<Duplex>();
  /** What was let in before `open`. */
  private waiting: (() => void)[] | undefined = [];

  constructor(password?: string) {
    super();
    this.password = password;
    this.on("connection", (socket) => {
      // Node leaves a socket's errors unheard once it asks for an upgrade, and it may wait here for a while.
      socket.on("error", () => socket.destroy());
      this.sockets.add(socket.once("close", () => this.sockets.delete(socket)));
    });
  }

  /** Until now requests have waited: a page that was left open asks at once, before its socket has a listener. */
  open(): void {
    const waiting = this.waiting ?? [];
    this.waiting = undefined;
    for (const pass of waiting) pass();
  }

  /** Stops listening and cuts everybody off. `closeAllConnections` would spare the WebSockets. */
  shut(): void {
    this.close();
    for (const socket of this.sockets) socket.destroy();
  }

  override emit(event: string, ...details: unknown[]): boolean {
    if (event !== "request" && event !== "upgrade") return super.emit(event, ...details);
    const request = details[0] as IncomingMessage;
    const refusal = this.checkHost(request) ?? checkOrigin(request) ?? this.checkPassword(request);
    if (event === "request") this.answer(request, details[1] as ServerResponse, refusal);
    else if (refusal) refuseUpgrade(details[1] as Duplex, refusal);
    if (refusal) return true;
    if (!this.waiting) return super.emit(event, ...details);
    this.waiting.push(() => super.emit(event, ...details));
    return true;
  }

  /** A site that points its own name at 127.0.0.1 is its own origin. It has no password, but may need none. */
  private checkHost({ headers }: IncomingMessage): Refusal | undefined {
    if (this.password || isLoopback((headers.host ?? "").replace(/:\d+$/, ""))) return undefined;
    return { status: 403, reason: "Without a password this server answers only to localhost and loopback addresses." };
  }

  private checkPassword(request: IncomingMessage): Refusal | undefined {
    if (!this.password || samePassword(basicPassword(request), this.password)) return undefined;
    const cookies = request.headers.cookie?.split(/;\s*/) ?? [];
    if (cookies.some((cookie) => samePassword(cookie, this.session(request)))) return undefined;
    return { status: 401, reason: "Give the access password, with any user name." };
  }

  /** Some browsers send no password with a WebSocket, but all send cookies. Cookies ignore ports, hence the name. */
  private session({ socket, headers }: IncomingMessage): string {
    const token = createHmac("sha256", this.secret).update(headers.host ?? "");
    return `softarm-${socket.localPort}=${token.digest("base64url")}`;
  }

  private answer(request: IncomingMessage, response: ServerResponse, refusal?: Refusal): void {
    // Framed in another site, the page's buttons could be put under the user's next click.
    response.setHeader("Content-Security-Policy", "frame-ancestors 'self'");
    if (refusal) {
      if (refusal.status === 401) response.setHeader("WWW-Authenticate", 'Basic realm="softarm", charset="UTF-8"');
      response.writeHead(refusal.status, { "Content-Type": "text/plain" }).end(`${refusal.reason}\n`);
    } else if (this.password) {
      response.setHeader("Set-Cookie", `${this.session(request)}; Path=/; HttpOnly; SameSite=Strict`);
    }
  }
}

/** Another site may link to the page and do nothing else. Scripts and images send no Origin, but do name their site. */
function checkOrigin({ headers, method }: IncomingMessage): Refusal | undefined {
  const { origin, host } = headers;
  const otherOrigin = origin !== undefined && origin !== `http://${host}` && origin !== `https://${host}`;
  const otherSite = ["cross-site", "same-site"].includes(String(headers["sec-fetch-site"]));
  const followsLink = method === "GET" && headers["sec-fetch-mode"] === "navigate";
  if (otherOrigin || (otherSite && !followsLink))
    return { status: 403, reason: "Requests from other sites are refused." };
  return undefined;
}

function basicPassword({ headers }: IncomingMessage): string {
  const [, encoded = ""] = /^Basic (.+)$/i.exec(headers.authorization ?? "") ?? [];
  const pair = Buffer.from(encoded, "base64").toString();
  return pair.slice(pair.indexOf(":") + 1);
}

function refuseUpgrade(socket: Duplex, { status }: Refusal): void {
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n`, () => socket.destroy());
}
