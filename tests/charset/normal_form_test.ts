import assert from "node:assert/strict";
import { decompose, foldName, precompose, searchKey } from "../../src/charset/mod.ts";
import { testNeeding } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { run } from "../support/run.ts";

testNeeding(
  ["perl"],
  "the normal forms follow Unicode 3.2's pairs for every character",
  async () => {
    const script = `
    my ($starts, $values) = prop_invmap("Decomposition_Mapping");
    my %canonical = map { $_ => 1 } grep { chr =~ /\\p{Dt=Canonical}/ && chr =~ /\\p{In=3.2}/ } @$starts;
    for (0 .. $#$starts) {
      print "$starts->[$_] @{$values->[$_]}\\n" if ref $values->[$_] && $canonical{$starts->[$_]};
    }`;
    const { stdout } = await run("perl", ["-MUnicode::UCD=prop_invmap", "-e", script]);
    const pairs = new Map(
      stdout.trim().split("\n").map((line) => line.split(" ").map(Number))
        .filter(([point]) => point < 0x2000 || point > 0x2fff)
        .map(([point, ...parts]) => [point, parts]),
    );
    assert.ok(pairs.size > 900);
    const expand = (point) => pairs.get(point)?.map(expand).join("") ?? String.fromCodePoint(point);
    for (let point = 0; point < 0x30000; point++) {
      const character = String.fromCodePoint(point);
      const hangul = point >= 0xac00 && point <= 0xd7a3;
      const expected = hangul ? character.normalize("NFD") : expand(point);
      assert.equal(decompose(character), expected, point.toString(16));
      assert.equal(precompose(expected), character, point.toString(16));
    }
  },
);

Deno.test("the normal forms differ from NFD and NFC where Apple's do", () => {
  const untouched = ["\u2260", "\u212b", "\u2126", "\uf900", "\u{2f800}", "\u1f71", "\u1b06"];
  for (const text of [...untouched, "=\u0338", "\u1b05\u1b35", "q\u0307\u0323"]) {
    assert.equal(decompose(text), text);
    assert.equal(precompose(text), text);
  }
  assert.equal(precompose("a\u0302\u0323"), "\u00e2\u0323");
  assert.equal(precompose("a\u0323\u0302"), "\u1ead");
  assert.equal(precompose("\u0915\u093c"), "\u0958");
});

Deno.test("precomposing loses nothing", () => {
  const random = seeded(31);
  const parts = [
    ..."aueω\u00a8\u00fc\u0301\u0308\u0323\u0302\u0344\u0345\u0313か\u3099가각\u1100\u1161\u11a8",
  ];
  for (let round = 0; round < 20_000; round++) {
    const text = Array.from({ length: 1 + random.below(6) }, () => random.pick(parts)).join("");
    assert.equal(decompose(precompose(text)), decompose(text));
    assert.equal(precompose(text).normalize(), text.normalize());
  }
});

Deno.test("folding disregards case and normal form; search keys also accents", () => {
  assert.equal(foldName("CAF\u00c9"), foldName("cafe\u0301"));
  assert.notEqual(foldName("caf\u00e9"), foldName("cafe"));
  assert.equal(searchKey("Caf\u00c9 Stra\u00dfe"), "cafe strasse");
  assert.ok(searchKey("ΟΔΟΣΤΡΩΜΑ").includes(searchKey("οδός")));
  assert.notEqual(searchKey("が"), searchKey("か"));
});
