import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { userInfo } from "node:os";
import { join } from "node:path";
import { scratchFolder } from "./files.ts";
import { findTool } from "./tools.ts";
import { until } from "./wait.ts";

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** A real Mosquitto on loopback. Call `requireTool(context, "mosquitto")` first, and for `tls`, "openssl". */
export async function startMosquitto(options: { port?: number; login?: [string, string]; tls?: boolean } = {}) {
  const folder = scratchFolder();
  const [config, passwords, ca, key] = ["conf", "passwords", "ca.pem", "key.pem"].map((name) => join(folder, name));
  const port = options.port ?? (await freePort());
  const lines = [`user ${userInfo().username}`, "set_tcp_nodelay true", `listener ${port} 127.0.0.1`];
  lines.push(options.login ? `password_file ${passwords}` : "allow_anonymous true");
  if (options.login) execFileSync("mosquitto_passwd", ["-b", "-c", passwords, ...options.login]);
  if (options.tls) {
    const request = "req -x509 -nodes -days 1 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=test";
    const names = ["-addext", "subjectAltName=IP:127.0.0.1"];
    execFileSync("openssl", [...request.split(" "), ...names, "-keyout", key, "-out", ca], { stdio: "ignore" });
    lines.push(`certfile ${ca}`, `keyfile ${key}`);
  }
  writeFileSync(config, `${lines.join("\n")}\n`);

  const child = spawn(findTool("mosquitto") as string, ["-c", config], { stdio: ["ignore", "ignore", "pipe"] });
  const ended = once(child, "exit");
  let log = "";
  child.stderr.on("data", (text) => {
    log = (log + text).slice(-10_000);
  });
  await until(() => / running/.test(log) || child.exitCode !== null);
  if (child.exitCode !== null) throw new Error(`Mosquitto did not start: ${log}`);
  return {
    port,
    pid: child.pid,
    ca,
    url: `${options.tls ? "mqtts" : "mqtt"}://127.0.0.1:${port}`,
    /** Kills it outright. */
    async close() {
      child.kill("SIGKILL");
      await ended;
    },
  };
}
