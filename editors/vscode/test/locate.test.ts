import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { test } from "node:test";

import { locate } from "../src/locate";

void test("a program in the workspace is started only if it is named there and trusted", (context) => {
  const [before, root] = [process.cwd(), mkdtempSync(path.join(tmpdir(), "locate"))];
  context.after(() => {
    process.chdir(before);
    rmSync(root, { recursive: true });
  });
  const [workspace, installed] = [path.join(root, "workspace"), path.join(root, "bin")];
  for (const folder of [workspace, installed]) {
    mkdirSync(folder);
    writeFileSync(path.join(folder, "cifmodal"), "", { mode: 0o755 });
  }
  process.chdir(workspace);
  const relative = [".", ""].join(path.delimiter);

  assert.equal(locate("cifmodal", relative, workspace), undefined);
  assert.equal(locate("cifmodal", relative + path.delimiter + installed, workspace), path.join(installed, "cifmodal"));
  assert.equal(locate("./cifmodal", installed), undefined);
  assert.equal(locate("./cifmodal", installed, workspace), path.join(workspace, "cifmodal"));
  assert.equal(locate(path.join(installed, "cifmodal"), ""), path.join(installed, "cifmodal"));
});
