// The AsyncAPI description of the topics, from the schemas that check the messages.
import { z } from "zod";
import { TOPICS, type Topic } from "../../bridge/mqtt/messages/catalogue.ts";
import { ARM_ID_RULE, type TopicName, topicOf } from "../../bridge/mqtt/messages/topics.ts";
import product from "../../package.json" with { type: "json" };
import type { Reference } from "./documents.ts";

function describeChannel(name: TopicName, { schema }: Topic) {
  // As input, so that an object which may grow new keys is not described as closed.
  const { $schema: _, ...payload } = z.toJSONSchema(schema, { target: "draft-7", io: "input" });
  return {
    address: topicOf("{id}", name),
    description: schema.description,
    parameters: { id: { $ref: "#/components/parameters/id" } },
    messages: { [name]: { name, payload } },
  };
}

function describeOperation(name: TopicName, { direction, retained }: Topic) {
  return {
    action: direction === "in" ? "receive" : "send",
    channel: { $ref: `#/channels/${name}` },
    ...(direction === "out" && { bindings: { mqtt: { qos: 0, retain: retained } } }),
    ...(name === "command" && { reply: { channel: { $ref: "#/channels/reply" } } }),
  };
}

function describeApi() {
  const topics = Object.entries(TOPICS) as [TopicName, Topic][];
  const each = (describe: (name: TopicName, topic: Topic) => object) =>
    Object.fromEntries(topics.map(([name, topic]) => [name, describe(name, topic)]));
  return {
    asyncapi: "3.0.0",
    info: {
      title: product.name,
      version: product.version,
      description: `${product.description}. Operations are the twin's own. Units are SI, and stand in brackets.`,
      license: { name: product.license },
    },
    defaultContentType: "application/json",
    servers: {
      embedded: {
        host: "127.0.0.1:1883",
        protocol: "mqtt",
        description: "The broker that the twin starts if given none",
      },
    },
    channels: each(describeChannel),
    operations: each(describeOperation),
    components: { parameters: { id: { description: `The arm. ${ARM_ID_RULE}`, default: "arm" } } },
  };
}

export default {
  path: "docs/asyncapi.json",
  render: () => `${JSON.stringify(describeApi(), null, 2)}\n`,
} satisfies Reference;
