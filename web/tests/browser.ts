// Serves dist/ on loopback, and opens it in the Chromium that is on PATH or that CHROMIUM names.

import { existsSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, resolve } from "node:path";
import { type Browser, chromium, type Page } from "playwright-core";
import type { Outcome, Request } from "../page/protocol.ts";

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** The page is served from a folder, as a project's pages often are. */
const FOLDER = "/playground/";

export interface Site {
  browser: Browser;
  url: string;
  close: () => Promise<void>;
}

function executable(): string {
  const name = process.env.CHROMIUM ?? "chromium";
  const found = (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => resolve(folder, name))
    .find(existsSync);
  if (!found) throw new Error(`${name} is not on PATH: install it, or name a browser in CHROMIUM`);
  return found;
}

export async function serve(): Promise<Site> {
  const files = new Map<string, Buffer>();
  for (const name of await readdir("dist")) files.set(FOLDER + name, await readFile(`dist/${name}`));
  const browser = await chromium.launch({ executablePath: executable(), args: ["--disable-gpu", "--disable-quic"] });
  const server = createServer((request, response): void => {
    const path = request.url === FOLDER ? `${FOLDER}index.html` : (request.url ?? "");
    const type = TYPES[extname(path)] ?? "application/octet-stream";
    response.writeHead(files.has(path) ? 200 : 404, { "Content-Type": type }).end(files.get(path));
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  const close = async (): Promise<void> => {
    await browser.close();
    server.close();
  };
  return { browser, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${FOLDER}`, close };
}

/** Waits until the page shows the outcome of the question in its form. */
export async function settled(page: Page): Promise<void> {
  await page.locator('#answer[aria-busy="false"]').waitFor();
}

export type Timed = [outcome: Outcome, milliseconds: number];

/** A worker of the page's own, to ask with no form between and no pause. */
export async function worker(site: Site): Promise<(request: Request) => Promise<Timed>> {
  const page = await site.browser.newPage();
  await page.goto(`${site.url}#source=`);
  const handle = await page.evaluateHandle(async () => {
    const own = new Worker("worker.js");
    const send = (message: unknown): Promise<Timed> =>
      new Promise((done) => {
        const start = performance.now();
        own.onmessage = (event) => done([event.data, performance.now() - start]);
        own.postMessage(message);
      });
    await send(await WebAssembly.compileStreaming(fetch("obverse.wasm")));
    return send;
  });
  return (request) => handle.evaluate((send, request) => send(request), request);
}
