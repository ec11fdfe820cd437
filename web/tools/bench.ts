// The size of the download, and the time of each case in the browser over its time in a native process.
//
// Both sides make the answer's HTML, plot included, and neither pays for starting: the native side is one prompt, fed
// through a pipe. The time of an empty question is taken off each. OBVERSE must name an optimised program.

import { spawn } from "node:child_process";
import { readdir, readFile } from "node:fs/promises";
import { createInterface } from "node:readline";
import { brotliCompressSync, gzipSync } from "node:zlib";
import type { Request } from "../page/protocol.ts";
import { BLANK, toRequest } from "../page/question.ts";
import { serve, worker } from "../tests/browser.ts";
import { CASES, commandLine, OBVERSE } from "../tests/cases.ts";

/** The two sides take turns, and the least time of each counts. */
const ROUNDS = 5;
/** A browser's clock is too coarse for the ratio of a question that is quicker than this many milliseconds. */
const MEASURABLE = 1;

const files = await Promise.all((await readdir("dist")).map((name) => readFile(`dist/${name}`)));
const megabytes = (pack: (file: Buffer) => Buffer): string =>
  (files.reduce((sum, file) => sum + pack(file).length, 0) / 1e6).toFixed(2);
console.log(
  `download, MB: ${megabytes((file) => file)} plain, ${megabytes(gzipSync)} gzip, ${megabytes(brotliCompressSync)} Brotli\n`,
);

const site = await serve();
const ask = await worker(site);
const prompt = spawn(OBVERSE, [], { stdio: ["pipe", "pipe", "ignore"] });
const lines = createInterface({ input: prompt.stdout })[Symbol.asyncIterator]();

async function native(request: Request): Promise<number> {
  const start = performance.now();
  prompt.stdin.write(`)${commandLine(request, "html").join(" ")} ${request.source}\n'end of answer'\n`);
  for (let line = await lines.next(); line.value !== "end of answer"; line = await lines.next()) {
    if (line.done) throw new Error("the prompt has ended");
  }
  return performance.now() - start;
}

async function least(request: Request, rounds: number): Promise<[browser: number, native: number]> {
  let [inBrowser, inProcess] = [Infinity, Infinity];
  for (let round = 0; round < rounds; round++) {
    inBrowser = Math.min(inBrowser, (await ask(request))[1]);
    inProcess = Math.min(inProcess, await native(request));
  }
  return [inBrowser, inProcess];
}

const empty = await least(toRequest({ ...BLANK, command: "eval", source: "0" }), 10 * ROUNDS);
console.log("| Cases | Count | Browser, ms | Native, ms | Ratio | Worst ratio |\n|---|--:|--:|--:|--:|--:|");
for (const [kind, requests] of Object.entries(CASES).filter(([kind]) => kind !== "eval")) {
  let [count, inBrowser, inProcess, worst] = [0, 0, 0, 0];
  // The prompt would take a backtick for the prefix of a glyph.
  for (const request of requests.filter(({ source }) => !source.includes("`"))) {
    const times = await least(request, ROUNDS);
    const [one, other] = [times[0] - empty[0], times[1] - empty[1]];
    [count, inBrowser, inProcess] = [count + 1, inBrowser + one, inProcess + other];
    if (other >= MEASURABLE) worst = Math.max(worst, one / other);
  }
  const figures = [inBrowser / count, inProcess / count, inBrowser / inProcess, worst].map((figure) =>
    figure.toFixed(1),
  );
  console.log(`| ${[kind, count, ...figures].join(" | ")} |`);
}
prompt.stdin.end();
await site.close();
