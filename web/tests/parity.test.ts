// On the project's cases, the browser's answers are the command line's: results, provisos, steps and errors.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { after, test } from "node:test";
import type { Outcome, Request } from "../page/protocol.ts";
import { serve, worker } from "./browser.ts";
import { CASES, commandLine, OBVERSE } from "./cases.ts";

const site = await serve();
after(site.close);

function run(request: Request, format: string): { stdout: string; status: number | null } {
  const outcome = spawnSync(OBVERSE, commandLine(request, format), { input: request.source, encoding: "utf8" });
  if (outcome.error) throw outcome.error;
  return outcome;
}

function native(request: Request): unknown {
  const text = request.command === "eval" ? run(request, "text") : undefined;
  if (text?.status === 0) return text.stdout.replace(/\n$/, "");
  const answer = JSON.parse(run(request, "json").stdout);
  return answer.error ? { kind: answer.error.kind, message: answer.error.message } : answer;
}

function comparable(outcome: Outcome): unknown {
  if ("error" in outcome) return { kind: outcome.error.kind, message: outcome.error.message };
  return "crash" in outcome ? outcome : outcome.answer;
}

for (const [kind, requests] of Object.entries(CASES)) {
  test(`${requests.length} cases of ${kind} have the command line's answers`, async () => {
    assert.ok(requests.length > 0);
    const ask = await worker(site);
    const differences: unknown[] = [];
    for (const request of requests) {
      const [outcome] = await ask(request);
      const [browser, command] = [comparable(outcome), native(request)].map((answer) => JSON.stringify(answer));
      if (browser !== command) differences.push({ source: request.source, browser, command });
    }
    assert.deepEqual(differences, []);
  });
}
