// Spotlight's query language and its messages, without a server.
import assert from "node:assert/strict";
import { Embedded, IdList, marshal, parseQuery, unmarshal } from "../../src/spotlight/mod.ts";
import { MalformedError } from "../../src/wire/mod.ts";

const ANYTHING = { attributes: [], expressions: true };
const NOW = new Date("2026-03-10T12:00:00Z");
const DAY = 86_400_000;

const item = (name, stat = {}) => ({
  name,
  stat: { kind: "file", size: 0, uid: 1, gid: 1, modified: +NOW, born: 0, ...stat },
});
const ITEMS = [
  item("Tax Return 2025.pdf", { size: 5000, modified: +NOW - 40 * DAY }),
  item("syntax.txt", { size: 10 }),
  item("myTaxNotes.md", { modified: +NOW - 3 * DAY }),
  item("Café.JPG"),
  item("a*b"),
  item("Taxes", { kind: "directory" }),
];

function matching(text, rules = ANYTHING) {
  const query = parseQuery(text, rules, NOW);
  return ITEMS.filter(query.matches).map(({ name }) => name);
}

Deno.test("queries as Finder and mdfind write them", () => {
  const byWord = ["Tax Return 2025.pdf", "myTaxNotes.md", "Taxes"];
  for (
    const [query, expected] of [
      ['(*=="tax*"cdw||kMDItemTextContent=="tax*"cdw)', byWord],
      ['kMDItemDisplayName == "*tax*"cd && kMDItemFSSize < 11 && kMDItemFSSize > 0', [
        "syntax.txt",
      ]],
      ['kMDItemFSName == "tax*"', []],
      ['kMDItemFSName == "cafe.jpg"cd', ["Café.JPG"]],
      ['kMDItemFSName == "cafe.jpg"c', []],
      ['kMDItemFSName ==[c] "cafe\u0301.???"', ["Café.JPG"]],
      ['kMDItemFSName == "*\\**"', ["a*b"]],
      ["_kMDItemGroupId == 13", ["Café.JPG"]],
      ['kMDItemContentTypeTree == "public.folder"', ["Taxes"]],
      ['* == "tax*"cdw && kMDItemContentTypeTree != public.content', ["Taxes"]],
      ["kMDItemFSContentChangeDate < $time.today(-30)", ["Tax Return 2025.pdf"]],
      ["InRange(kMDItemFSContentChangeDate,$time.today(-5),$time.today(-1))", ["myTaxNotes.md"]],
      ["kMDItemContentModificationDate < $time.iso(2026-02-01T00:00:00Z)", ["Tax Return 2025.pdf"]],
      ['(false || !true) || kMDItemAuthors == "*"', []],
    ]
  ) assert.deepEqual(matching(query), expected, query);
});

Deno.test("spotlight attributes and spotlight expr narrow the language", () => {
  const rules = { attributes: ["kMDItemFSName"], expressions: true };
  assert.deepEqual(matching('kMDItemFSSize > 0 || kMDItemFSName == "Taxes"', rules), ["Taxes"]);
  assert.throws(() => matching("true && true", { ...rules, expressions: false }), /spotlight expr/);
});

Deno.test("a faulty query is refused with the cause", () => {
  for (
    const [query, cause] of [
      ["", /an attribute at character 1/],
      ["(* == a", /closing parenthesis/],
      ["* == a b", /the end/],
      ["* < $time.never", /time/],
      [`${"(".repeat(100)}true${")".repeat(100)}`, /nested too deeply/],
      [`* == "${"a".repeat(9000)}"`, /too long/],
    ]
  ) assert.throws(() => matching(query), cause);
});

Deno.test("a pattern of many wildcards does not backtrack", () => {
  const query = parseQuery(`* == "${"*a".repeat(100)}b"`, ANYTHING);
  assert.equal(query.matches(item(`ab${"a".repeat(250)}`)), false);
  assert.equal(query.matches(item(`${"a".repeat(250)}b`)), true);
});

Deno.test("a message has the documented layout", () => {
  const words = [
    "343332313330646d", // 432130dm
    "0600000004000000", // six words follow the magic, four of them before the table
    "0100000201000000", // a complex value: entry 1
    "0200008401000000", // one integer
    "2300000000000000",
    "0200008800000000", // the table
    "0200000a01000000", // an array of one
  ];
  assert.equal(marshal([[35n]]).toHex(), words.join(""));
  const swapped = words.map((word) => Uint8Array.fromHex(word).reverse().toHex());
  assert.deepEqual(unmarshal(Uint8Array.fromHex(swapped.join(""))), [[35n]]);
});

Deno.test("every kind of value comes back, and a message cut short is refused", () => {
  const values = [[
    new Map([["", null], ["exactly8", [true, 1.5, -2n, "é", NOW, new Uint8Array(16).fill(7)]]]),
    new IdList(0xadd, 9, [17, 0xffffffff]),
    new Embedded([[null, ["name"]]]),
    new Embedded([]),
  ]];
  const bytes = marshal(values);
  assert.deepEqual(unmarshal(bytes), values);
  for (let length = 0; length < bytes.length; length++) {
    assert.throws(() => unmarshal(bytes.subarray(0, length)), MalformedError);
  }
});
