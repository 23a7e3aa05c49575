import { once } from "node:events";
import { connect } from "node:net";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { startEmbeddedBroker } from "../../../bridge/mqtt/embedded-broker.ts";
import { PacketSizes } from "../../../bridge/mqtt/limited-socket.ts";
import { connectClient } from "../../support/twin.ts";
import { until } from "../../support/wait.ts";

async function start() {
  const broker = await startEmbeddedBroker({ port: 0 });
  onTestFinished(broker.close);
  const subscriber = async () => {
    const client = await connectClient(broker.url);
    onTestFinished(() => client.endAsync(true));
    const topics: string[] = [];
    await client.on("message", (topic) => topics.push(topic)).subscribeAsync("in/#", { qos: 1 });
    return { client, topics };
  };
  return { broker, subscriber };
}

test("a retained or acknowledged message is not lost among plain ones", async () => {
  const { client, topics } = await (await start()).subscriber();
  client.publish("in/acknowledged", "1", { qos: 1 });
  client.publish("in/retained", "1", { retain: true });
  for (let i = 0; i < 20; i++) client.publish("in/plain", "1");
  await until(() => topics.length === 22);
  expect(topics.filter((topic) => topic !== "in/plain").sort()).toEqual(["in/acknowledged", "in/retained"]);
});

test("a subscription that is ended and made again at once stands, and delivers each message once", async () => {
  const { client, topics } = await (await start()).subscriber();
  client.unsubscribe("in/#").subscribe("in/#", { qos: 1 }).publish("in/first", "1");
  await client.subscribeAsync("end");
  client.publish("in/second", "1").publish("end", "1");
  await until(() => topics.includes("end"));
  expect(topics).toEqual(["in/first", "in/second", "end"]);
});

test("a message sent just before leaving arrives", async () => {
  const { broker, subscriber } = await start();
  const { topics } = await subscriber();
  await (await connectClient(broker.url)).publish("in/last", "1").endAsync();
  expect(await until(() => topics[0])).toBe("in/last");
});

test("a frozen subscriber holds nobody up, and the broker keeps only a little for it", async () => {
  const { subscriber } = await start();
  const [awake, frozen] = [await subscriber(), await subscriber()];
  frozen.client.stream.pause();
  for (let sent = 1; sent <= 100; sent++) {
    awake.client.publish("in/large", Buffer.alloc(500_000));
    await until(() => awake.topics.length === sent);
  }
  frozen.client.stream.resume();
  await until(() => awake.client.publish("in/end", "") && frozen.topics.includes("in/end"));
  expect(frozen.topics.indexOf("in/end")).toBeLessThan(60);
});

test("a packet that declares 256 MB ends its connection before it is read", async () => {
  const { broker } = await start();
  const socket = connect(Number(new URL(broker.url).port), "127.0.0.1").on("error", () => {});
  socket.resume().write(Uint8Array.of(0x10, 0xff, 0xff, 0xff, 0x7f));
  await once(socket, "close");
  expect(socket.bytesRead).toBe(0);
});

test("packet sizes are followed however the stream is cut", () => {
  // The examples of the MQTT standard's table of remaining lengths.
  const headers = { 0: [0x00], 127: [0x7f], 128: [0x80, 0x01], 16383: [0xff, 0x7f], 16384: [0x80, 0x80, 0x01] };
  const packets = fc.array(fc.constantFrom(...Object.entries(headers)), { minLength: 1, maxLength: 5 });
  const property = fc.property(packets, fc.integer({ min: 1, max: 300 }), (chosen, cut) => {
    const parts = chosen.flatMap(([size, header]) => [
      Uint8Array.of(0x30, ...header),
      Buffer.alloc(Number(size), 0xff),
    ]);
    const stream = Buffer.concat(parts);
    const sizes = new PacketSizes();
    let largest = 0;
    for (let at = 0; at < stream.length; at += cut) {
      largest = Math.max(largest, sizes.largestIn(stream.subarray(at, at + cut)));
    }
    expect(largest).toBe(Math.max(...chosen.map(([size]) => Number(size))));
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test("when its usual port is taken it says so, for clients there would talk to another broker", async () => {
  const usualPort = Number(new URL((await start()).broker.url).port);
  const onNotice = vi.fn();
  const second = await startEmbeddedBroker({ usualPort, onNotice });
  onTestFinished(second.close);
  expect(second.url).not.toContain(`:${usualPort}`);
  expect(String(onNotice.mock.calls[0]?.[0])).toMatch(
    new RegExp(`Port ${usualPort} is taken.*${second.url}.*--broker`),
  );
});
