// Fills dist/ from the page's sources, the bound module in generated/, and the fonts' packages.

import { copyFile, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { build } from "esbuild";
import subsetFont from "subset-font";
import { DEJAVU, IOSEVKA, licences } from "./licences.ts";

/** Latin-1, accents, Greek, punctuation, arrows, mathematics, APL, boxes, shapes and brackets. */
const RANGES: [first: number, last: number][] = [
  [0x20, 0xff],
  [0x2c6, 0x2dd],
  [0x391, 0x3c9],
  [0x2010, 0x207f],
  [0x2190, 0x21ff],
  [0x2200, 0x22ff],
  [0x2308, 0x2395],
  [0x2500, 0x257f],
  [0x25a0, 0x25ff],
  [0x2687, 0x2687],
  [0x27dc, 0x27e9],
];
/** The glyphs of BQN that DejaVu Sans Mono lacks. */
const SPARE = "⥊∾⋈𝕨𝕩𝕗𝕘𝕤𝕣𝕎𝕏𝔽𝔾𝕊";

function characters([first, last]: [number, number]): string {
  return String.fromCodePoint(...Array.from({ length: last - first + 1 }, (_, index) => first + index));
}

async function font(from: string, text: string, to: string): Promise<void> {
  await writeFile(`dist/${to}`, await subsetFont(await readFile(from), text, { targetFormat: "woff2" }));
}

await rm("dist", { recursive: true, force: true });
await mkdir("dist");
await build({
  entryPoints: ["page/main.ts", "page/worker.ts", "page/style.css"],
  outdir: "dist",
  bundle: true,
  minify: true,
  target: "es2022",
  external: ["*.woff2"],
});
await copyFile("page/index.html", "dist/index.html");
await copyFile("page/icon.svg", "dist/icon.svg");
await copyFile("generated/obverse_web_bg.wasm", "dist/obverse.wasm");
await font(`${DEJAVU}/ttf/DejaVuSansMono.ttf`, RANGES.map(characters).join(""), "glyphs.woff2");
await font(`${IOSEVKA}/files/iosevka-latin-400-normal.woff2`, SPARE, "spare.woff2");
await writeFile("dist/licences.txt", licences());
