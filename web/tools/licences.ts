// The text of licences.txt: the terms of Obverse, of the fonts, and of each crate that is compiled into the module.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

export const DEJAVU = "node_modules/dejavu-fonts-ttf";
export const IOSEVKA = "node_modules/@fontsource/iosevka";

const TARGET = "wasm32-unknown-unknown";
const LICENCE_FILE = /^((un)?licen[cs]e|copying|copyright|notice)/i;

/** A package as `cargo metadata` gives it. Those of this repository have no source. */
export interface Crate {
  name: string;
  version: string;
  authors: string[];
  license: string | null;
  license_file: string | null;
  repository: string | null;
  source: string | null;
  manifest_path: string;
}

function cargo(...words: string[]): string {
  return execFileSync("cargo", [...words, "--locked", "--quiet"], { encoding: "utf8", maxBuffer: Infinity });
}

/**
 * Other people's crates that the module links. `cargo metadata` merges the features of the whole workspace, and so has
 * the command line's crates too. `cargo tree` resolves them as the build does, and leaves out macros and build scripts.
 */
function linkedCrates(): Crate[] {
  const edges = "--edges=normal,no-proc-macro";
  const tree = cargo("tree", "--package=obverse-web", `--target=${TARGET}`, edges, "--prefix=none", "--color=never");
  const linked = new Set(tree.split("\n").map((line) => line.split(" ", 2).join(" ")));
  const metadata: { packages: Crate[] } = JSON.parse(
    cargo("metadata", "--format-version=1", `--filter-platform=${TARGET}`),
  );
  return metadata.packages.filter(({ name, version, source }) => source && linked.has(`${name} v${version}`));
}

function licenceTexts(crate: Crate): string[] {
  const folder = dirname(crate.manifest_path);
  const found = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && LICENCE_FILE.test(entry.name))
    .map((entry) => entry.name);
  if (crate.license_file) found.push(crate.license_file);
  return found.sort().map((file) => readFileSync(join(folder, file), "utf8"));
}

function section(title: string, text: string): string {
  return `${title}\n${"=".repeat(title.length)}\n\n${text.replaceAll("\r\n", "\n").trimEnd()}\n`;
}

/** A list of the crates, and then their licence files, numbered. Texts that differ only in spacing are given once. */
export function crateSections(crates: Crate[]): string[] {
  const texts = new Map<string, { number: number; text: string }>();
  const numberOf = (text: string): number => {
    const words = text.trim().replace(/\s+/g, " ");
    const entry = texts.get(words) ?? { number: texts.size + 1, text };
    texts.set(words, entry);
    return entry.number;
  };
  const entries = crates.map((crate): string => {
    const numbers = [...new Set(licenceTexts(crate).map(numberOf))].sort((one, other) => one - other);
    if (!crate.license && numbers.length === 0) throw new Error(`${crate.name} ${crate.version} states no licence`);
    const fields = {
      licence: crate.license,
      authors: crate.authors.map((author) => author.replace(/\s*<.*>/, "")).join(", "),
      source: crate.repository,
      texts: numbers.join(", ") || "none in its package",
    };
    const lines = Object.entries(fields).flatMap(([key, value]) => (value ? [`  ${key.padEnd(8)} ${value}`] : []));
    return [`${crate.name} ${crate.version}`, ...lines].join("\n");
  });
  const preface =
    "The module has parts of Rust's standard library (MIT OR Apache-2.0) and of these crates, all unchanged.\n" +
    "The numbered texts that follow are the licence files of their packages. Where a package has no file for the\n" +
    "licence that it names, the standard terms of that licence apply.";
  return [
    section("obverse.wasm, and the Rust crates in it", [preface, ...entries].join("\n\n")),
    ...[...texts.values()].map(({ number, text }) => section(`Text ${number}`, text)),
  ];
}

export function licences(): string {
  const ofFile = (title: string, file: string): string => section(title, readFileSync(file, "utf8"));
  return [
    ofFile("Obverse (or under the Apache License 2.0, as you choose)", "../LICENSE-MIT"),
    ofFile("glyphs.woff2, a part of DejaVu Sans Mono", `${DEJAVU}/LICENSE`),
    ofFile("spare.woff2, a part of Iosevka", `${IOSEVKA}/LICENSE`),
    ...crateSections(linkedCrates()),
  ].join("\n\n");
}
