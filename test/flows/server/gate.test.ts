import { once } from "node:events";
import { type AddressInfo, connect } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { GatedServer } from "../../../flows/server/gate.ts";
import { until } from "../../support/wait.ts";

/** Asks a new server for an upgrade, and gives the client's socket once the server has read the request. */
async function askForUpgrade() {
  const server = new GatedServer();
  onTestFinished(() => server.shut());
  const heard: string[] = [];
  server.on("upgrade", () => heard.push("first"));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const request = "GET / HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n";
  const client = connect((server.address() as AddressInfo).port, "127.0.0.1").resume();
  client.write(request);
  const [socket] = await once(server, "connection");
  await until(() => socket.bytesRead === request.length);
  return { server, client, heard };
}

test("an early request waits, and reaches the listeners that came meanwhile", async () => {
  const { server, heard } = await askForUpgrade();
  server.on("upgrade", () => heard.push("second"));
  expect(heard).toEqual([]);
  server.open();
  expect(heard).toEqual(["first", "second"]);
});

test("shutting cuts a WebSocket off too", async () => {
  const { server, client } = await askForUpgrade();
  server.open();
  server.shut();
  expect(await once(client, "close")).toEqual([false]);
});
