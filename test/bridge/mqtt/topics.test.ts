import { expect, test } from "vitest";
import { isArmId, parseTopic, topicOf } from "../../../bridge/mqtt/messages/topics.ts";

test.for(["arm", "left-2", "lab_3.a", "bras-é", "腕"])("%s is an id, and comes back from its topic", (id) => {
  expect(isArmId(id)).toBe(true);
  expect(parseTopic(topicOf(id, "state"))).toEqual({ id, name: "state" });
});

test.for(["", "a/b", "+", "#", "$SYS", "a b", "a\n", "a\0", "<b>", "x".repeat(65)])("%j is no id", (id) => {
  expect(isArmId(id)).toBe(false);
});

test.for(["softarm/arm", "softarm/arm/state/x", "other/arm/state", "softarm/arm/toString"])(
  "%s is no arm's",
  (topic) => {
    expect(parseTopic(topic)).toBeUndefined();
  },
);
