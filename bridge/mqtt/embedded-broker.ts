// The broker that `run` starts when it is given none.
import { createServer } from "node:net";
import type { Duplex } from "node:stream";
import { Aedes, type AedesOptions, type AedesPublishPacket } from "aedes";
import { checkAccess, listen, samePassword } from "./access.ts";
import { limitSocket } from "./limited-socket.ts";
import { parseTopic } from "./messages/topics.ts";

const USUAL_PORT = 1883;
const MEGABYTE = 2 ** 20;
/** Room for the geometry of the largest mesh. */
const LARGEST_PACKET = 32 * MEGABYTE;
/** A subscriber with this much unread misses messages of QoS 0 until it catches up. */
const SLOW_BACKLOG = 4 * MEGABYTE;
/** One that stays past this for a second is dropped. */
const FROZEN_BACKLOG = SLOW_BACKLOG + LARGEST_PACKET;

export interface EmbeddedBrokerOptions {
  /** 127.0.0.1 by default; any but a loopback address needs a password */
  readonly host?: string;
  /** 0 for any; by default `usualPort`, or any if that is taken */
  readonly port?: number;
  /** 1883 by default */
  readonly usualPort?: number;
  /** demanded of every client, whatever its user name */
  readonly password?: string;
  readonly onNotice?: (message: string) => void;
}

export interface EmbeddedBroker {
  /** how this machine reaches it */
  readonly url: string;
  close(): Promise<void>;
}

export async function startEmbeddedBroker(options: EmbeddedBrokerOptions = {}): Promise<EmbeddedBroker> {
  const { host = "127.0.0.1", port, usualPort = USUAL_PORT, password } = options;
  checkAccess({ listen: host, accessPassword: password });
  const aedes = await Aedes.createBroker({ drainTimeout: 1000, ...createHooks(password) });
  numberOnDelivery(aedes);
  unsubscribeAtOnce(aedes);

  const connections = new Set<Duplex>();
  const server = createServer({ noDelay: true }, (socket) => {
    const connection = limitSocket(socket, LARGEST_PACKET, FROZEN_BACKLOG);
    connections.add(connection.once("close", () => connections.delete(connection)));
    aedes.handle(connection);
  });
  const close = async (): Promise<void> => {
    server.close();
    await new Promise<void>((resolve) => aedes.close(resolve));
    for (const connection of connections) connection.destroy();
  };

  const listenOn = (choice: number): Promise<string> => listen(server, host, choice, "--broker-port");
  const listenElsewhere = async (): Promise<string> => {
    const address = await listenOn(0);
    const advice = `If a broker has it, and your clients use that one, give --broker mqtt://localhost:${usualPort}`;
    options.onNotice?.(`Port ${usualPort} is taken, so the embedded broker is at mqtt://${address} instead. ${advice}`);
    return address;
  };
  try {
    const address = await (port === undefined ? listenOn(usualPort).catch(listenElsewhere) : listenOn(port));
    return { url: `mqtt://${address}`, close };
  } catch (error) {
    await close();
    throw error;
  }
}

function createHooks(password: string | undefined): AedesOptions {
  // MQTT 3 clears the retain flag for those who are already subscribed, but the twin must see it to refuse it.
  const retainedCommands = new WeakSet<object>();
  return {
    authenticate(_client, _username, given, done): void {
      done(null, !password || (given !== undefined && samePassword(given, password)));
    },
    authorizePublish(_client, { topic, retain, payload }, done): void {
      if (retain && parseTopic(topic)?.name === "command") retainedCommands.add(payload as Buffer);
      done(topic.startsWith("$SYS/") ? new Error("$SYS topics are the broker's own") : null);
    },
    authorizeForward(client, packet): AedesPublishPacket | null {
      if (retainedCommands.has(packet.payload as Buffer)) packet.retain = true;
      return packet.qos === 0 && client.conn.writableLength > SLOW_BACKLOG ? null : packet;
    },
  };
}

interface Numbering {
  counter: number;
  mq: { emit(packet: { brokerCounter: number }, done: unknown): void };
}

/**
 * Aedes numbers a message on arrival, and takes any number below a subscriber's last for a duplicate. A retained or
 * QoS 1 message waits for storage, is overtaken by the next angle, and would be lost: a `stop`, for one.
 */
function numberOnDelivery(aedes: Aedes): void {
  const broker = aedes as unknown as Numbering;
  const emit = broker.mq.emit.bind(broker.mq);
  broker.mq.emit = (packet, done): void => {
    packet.brokerCounter = ++broker.counter;
    emit(packet, done);
  };
}

/**
 * Aedes forgets a subscription a turn after it is ended. One that is made again meanwhile, as for the reply to the next
 * request, would be acknowledged as standing, and then forgotten with it.
 */
function unsubscribeAtOnce(aedes: Aedes): void {
  const unsubscribe = aedes.unsubscribe.bind(aedes);
  aedes.unsubscribe = (topic, deliver, done): void => {
    unsubscribe(topic, deliver, () => {});
    done?.();
  };
}
