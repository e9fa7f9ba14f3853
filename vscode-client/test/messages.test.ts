import assert from "node:assert/strict";
import { test } from "node:test";

import { describeError, withoutIcons } from "../src/messages";

test("a model's text makes no link in a notification", () => {
  assert.doesNotMatch(describeError(new Error("unknown name [here](command:x)")), /\]\(/);
});

test("a model's text makes no icon", () => {
  assert.doesNotMatch(withoutIcons("$(pass) all is well"), /\$\(/);
});
