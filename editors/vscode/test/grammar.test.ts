// The grammar, in the tokenizer that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import * as oniguruma from "vscode-oniguruma";
import { INITIAL, Registry, parseRawGrammar } from "vscode-textmate";

const GRAMMAR = "syntaxes/cif.tmLanguage.json";

const registry = new Registry({
  onigLib: oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => oniguruma),
  loadGrammar: async () => parseRawGrammar(readFileSync(GRAMMAR, "utf8"), GRAMMAR),
});

/** Each token that is not blank, with its innermost scope. */
async function tokenize(text: string): Promise<[string, string][]> {
  const grammar = await registry.loadGrammar("source.cif");
  assert(grammar);
  let stack = INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    stack = ruleStack;
    return tokens
      .map(({ startIndex, endIndex, scopes }): [string, string] => [
        line.slice(startIndex, endIndex).trim(),
        scopes.at(-1)?.replace(/\.cif$/, "") ?? "",
      ])
      .filter(([token]) => token);
  });
}

test("each kind of token has its scope", async () => {
  const cases = [
    ["@@mode:each(x)", "@@mode:each", "entity.name.function.decorator"],
    ["plant def Gate():", "Gate", "entity.name.type"],
    ["location open: initial;", "open", "entity.name.label"],
    ["edge c when $end", "$end", "variable.other"],
    ["edge Timer.time goto ending", "Timer.time", "variable.other"],
    ["edge c goto ending", "ending", "variable.other"],
    ["alg bool b = input.value;", "input.value", "variable.other"],
    ["int[0..N] x", "..", "keyword.operator"],
    ["x := 1.5e-3", "1.5e-3", "constant.numeric"],
    ['import "a//b.cif"; // end', "// end", "comment.line.double-slash"],
    ['"a\\"b"', '\\"', "constant.character.escape"],
    ['"parts\\pump"', "\\p", "invalid.illegal.escape"],
    ['"open\nend', "end", "keyword.control"],
    ['/* "\nend\n*/', "end", "comment.block"],
  ] as const;
  for (const [text, token, scope] of cases) {
    assert.equal(new Map(await tokenize(text)).get(token), scope, text);
  }
});

test("the keywords are those of the parser", async () => {
  const parser = readFileSync("../../grammar/src/cif.pest", "utf8");
  const reserved = parser.slice(parser.search(/^keyword /m), parser.search(/^comma /m)).match(/(?<=")[a-z]+(?=")/g) ?? [];
  assert(reserved.length > 100);
  for (const word of reserved) {
    assert.match((await tokenize(word))[0]?.[1] ?? "", /^(keyword|storage|support|\w+\.language)/, word);
  }
});

test("the examples leave only punctuation without a scope", async () => {
  const files = readdirSync("../../cif-examples", { recursive: true, encoding: "utf8" }).filter((it) => it.endsWith(".cif"));
  assert(files.length > 10);
  for (const file of files) {
    for (const [token, scope] of await tokenize(readFileSync(`../../cif-examples/${file}`, "utf8"))) {
      assert(scope === "source" ? /^[\s()[\]{},:;]+$/.test(token) : !scope.startsWith("invalid"), `${file}: ${token}`);
    }
  }
});
