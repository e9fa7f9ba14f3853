import assert from "node:assert/strict";
import { test } from "node:test";

import { spelledAtEnd, usesSymbols } from "../src/symbols/spelling";

const SYMBOLS = Object.entries({ ":": "∈", "<=": "≤", "=>": "⇒", "|->": "↦", or: "∨", NAT: "ℕ", "{}": "∅" }).map(
  ([ascii, unicode]) => ({ ascii, unicode, name: "" }),
);

function typed(text: string): string | undefined {
  return spelledAtEnd(text, SYMBOLS)?.unicode;
}

test("a spelling before the cursor is found", () => {
  assert.deepEqual(["@grd1 x :", "a|->", "p or", "x ∈ NAT", "s = {}"].map(typed), ["∈", "↦", "∨", "ℕ", "∅"]);
});

test("a part of a longer word or operator is not", () => {
  for (const text of ["door", "éor", "my_NAT", "p <=>", "x /:", "x : ", ""]) {
    assert.equal(typed(text), undefined, text);
  }
});

test("comments, strings and labels are left alone", () => {
  for (const text of ["// this or", "/* a\n b or", 'x = "this or', "'''\nthis or", "@grd1:"]) {
    assert.equal(typed(text), undefined, text);
  }
  assert.equal(typed('/* a */ x = "//" // b\r\n or'), "∨");
});

test("only formulas show that a file uses symbols", () => {
  assert.equal(usesSymbols("x ∈ S", SYMBOLS), true);
  assert.equal(usesSymbols("x : S // that is, x ∈ S", SYMBOLS), false);
});
