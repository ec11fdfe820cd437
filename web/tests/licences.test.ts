// licences.txt names the crates that are in the module, and no others.

import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { type Crate, crateSections, licences } from "../tools/licences.ts";

const scratch = mkdtempSync(join(tmpdir(), "licences-"));
after(() => rmSync(scratch, { recursive: true }));

function crate(name: string, license: string | null, files: Record<string, string>): Crate {
  mkdirSync(join(scratch, name));
  for (const [file, text] of Object.entries(files)) writeFileSync(join(scratch, name, file), text);
  const unstated = { authors: [], license_file: null, repository: null, source: null };
  return { ...unstated, name, version: "1.0.0", license, manifest_path: join(scratch, name, "Cargo.toml") };
}

test("the linked crates are listed, and not the macros or the command line's crates", () => {
  const text = licences();
  for (const name of ["egg", "faer", "im", "wasm-bindgen"]) assert.match(text, new RegExp(`^${name} \\d`, "m"));
  assert.doesNotMatch(text, /^(clap|rayon|pest_derive|wasm-bindgen-cli-support|obverse) \d/m);
  assert.match(text, /Mozilla Public License/);
});

test("a text that two crates share is given once", () => {
  const [list, ...texts] = crateSections([
    crate("first", "MIT", { LICENSE: "Shared terms.\n", "README.md": "No terms." }),
    crate("second", "MIT", { "LICENCE.md": "  Shared\r\nterms.", NOTICE: "A notice." }),
    crate("bare", "MIT", {}),
  ]);
  assert.deepEqual(texts, ["Text 1\n======\n\nShared terms.\n", "Text 2\n======\n\nA notice.\n"]);
  assert.match(list ?? "", /^second 1\.0\.0\n {2}licence +MIT\n {2}texts +1, 2$/m);
  assert.match(list ?? "", /^bare 1\.0\.0\n {2}licence +MIT\n {2}texts +none/m);
});

test("a crate that states no licence stops the build", () => {
  assert.throws(() => crateSections([crate("silent", null, {})]), /silent 1\.0\.0 states no licence/);
});
