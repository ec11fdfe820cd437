// The playground as a person uses it. No test waits for a length of time, only for what the page shows.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { after, test } from "node:test";
import { create, type Font } from "fontkit";
import type { BrowserContextOptions, Page } from "playwright-core";
import { EXAMPLES } from "../page/examples.ts";
import { BLANK, COMMANDS, fromAddress, NOTATIONS, type Question, toAddress } from "../page/question.ts";
import { serve, settled } from "./browser.ts";
import { OBVERSE } from "./cases.ts";

/** Milliseconds after which a page that has not shown something never will, on however slow a machine. */
const NEVER = 180_000;
const RUNAWAY = "(1¨-)⍣1e15 ⊢0.5";

const site = await serve();
after(site.close);

function link(question: Partial<Question>): string {
  return toAddress({ ...BLANK, ...question });
}

/** Each test also fails if the page throws, opens a dialog, breaks its own policy or asks another host for anything. */
function visit(
  name: string,
  hash: string,
  steps: (page: Page) => Promise<void>,
  options: BrowserContextOptions = {},
): void {
  test(name, async () => {
    const context = await site.browser.newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options });
    const page = await context.newPage();
    const faults: string[] = [];
    page.setDefaultTimeout(NEVER);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(dialog.message()));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("request", (request) => request.url().includes(new URL(site.url).origin) || faults.push(request.url()));
    try {
      await page.goto(site.url + hash);
      await page.locator("#glyphs button").first().waitFor();
      await settled(page);
      await steps(page);
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  });
}

async function shown(page: Page, selector: string = "#answer > :not(h2)"): Promise<string> {
  await settled(page);
  return page.locator(selector).first().innerText();
}

async function evaluates(page: Page): Promise<void> {
  await page.fill("#source", "+/⍳10");
  assert.equal((await shown(page, ".result")).trim(), "45");
}

visit("a first visit shows the answer, then the marked steps with their laws, then the plot", "", async (page) => {
  assert.equal(await shown(page, "#answer .lead > :first-child"), "÷¨1.8⍤(¯32¨+)");
  assert.ok((await page.locator(".chain mark").count()) > 0);
  assert.match(await shown(page, ".law code"), /→|←/);
  assert.equal(await page.locator(".chain ~ figure .curve").count(), 2);
  await page.getByRole("button", { name: "Copy", exact: true }).click();
  await page.getByRole("status").getByText("Copied").waitFor({ state: "attached" });
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), "÷¨1.8⍤(¯32¨+)");
});

const ANSWERS: [Partial<Question>, RegExp][] = [
  [{ command: "simplify", source: "⍉⌽⍉⍵" }, /^⊖⍵/],
  [{ command: "simplify", source: "|⍵", assume: "⍵>0" }, /^⍵/],
  [{ command: "inverse", dialect: "j", source: "] % 1&+" }, /where\s+y~:_1/],
  [{ command: "derivative", source: "⍵*3", order: "2" }, /^6×⍵/],
  [{ command: "derivative", source: "a×⍵", wrt: "a" }, /^\(⍴a\)⍴⍵/],
  [{ command: "integral", source: "2○⍵" }, /^1○⍵/],
  [{ command: "prove", source: "⍒⍵ ←→ ⌽⍋⍵" }, /^refuted, with ⍵←.*\s+left\s+[\d ]+\s+right\s+[\d ]+/],
  [{ command: "eval", dialect: "bqn", source: "↕¨1‿2" }, /^⟨ ⟨ 0 ⟩ ⟨ 0 1 ⟩ ⟩/],
  [{ command: "eval", source: "≢4294967297↓1 2 3" }, /^0/],
  [{ command: "translate", dialect: "j", to: "dyalog", source: "|." }, /^⊖/],
  [{ command: "translate", to: "python", source: "+⌿" }, /array_namespace/],
  [{ command: "explain", dialect: "j", source: "+/ % #", on: "1 2 3 6" }, /fork.*\b12\b.*tally/s],
  [{ command: "explicit", dialect: "j", source: "+/ % #" }, /^.*# ?y/],
  [{ command: "tacit", dialect: "bqn", source: "{(+´𝕩)÷≠𝕩}" }, /^[^𝕩]*÷≠\)?\n/u],
  [{ command: "review", dialect: "bqn", source: "Show ← {•Out ⌽⌽ Trim 𝕩}" }, /^1 definition.*shorter.*new\s+Trim 𝕩/s],
  [{ command: "identity", source: "+¨⍟" }, /1/],
  [{ command: "parts", source: "⌽" }, /inverse\s+⌽/],
  [{ command: "check", source: "⌽⌽⍵ ←→ ⍵\n⌽⍵ ←→ ⍵" }, /^1 proved, 1 refuted/],
  [{ command: "laws", source: "twice reverse" }, /reverse-twice\s+⌽/],
];

visit("each command answers", "", async (page) => {
  const covered = new Set([...ANSWERS.map(([question]) => question.command), "verify"]);
  assert.deepEqual(covered, new Set(COMMANDS.keys()));
  for (const [{ command = "", dialect = "obverse", to, ...texts }, answer] of ANSWERS) {
    await page.fill("#source", "");
    await page.selectOption("#command", command);
    if (await page.isVisible("#dialect")) await page.selectOption("#dialect", dialect);
    if (to) await page.selectOption("#to", to);
    for (const field of ["assume", "wrt", "on", "order", "source"] as const) {
      if (await page.isVisible(`#${field}`)) await page.fill(`#${field}`, texts[field] ?? BLANK[field]);
    }
    assert.match(await shown(page), answer, command);
  }
});

visit("each example has an answer", "", async (page) => {
  for (const { title, question } of EXAMPLES.flatMap(([, examples]) => examples)) {
    await page.getByRole("link", { name: title }).click();
    assert.doesNotMatch(await shown(page, ".lead"), /^unknown/, title);
    assert.equal(await page.inputValue("#source"), question.source);
  }
});

visit(
  "a saved certificate is valid here and on the command line",
  link({ command: "prove", source: "⍉⌽⍉⍵ ←→ ⊖⍵" }),
  async (page) => {
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByText("Save the certificate").click(),
    ]);
    assert.match(spawnSync(OBVERSE, ["verify", await download.path()], { encoding: "utf8" }).stdout, /^valid/);
    await page.selectOption("#command", "verify");
    await page.fill("#source", await readFile(await download.path(), "utf8"));
    assert.match(await shown(page), /^valid/);
  },
);

visit(
  "a link opens its answer, and back, forward and reload work",
  "#command=inverse&dialect=j&source=2%26%2B",
  async (page) => {
    const first = await shown(page, ".result");
    assert.match(first, /2/);
    await page.fill("#source", "7&+");
    const second = await shown(page, ".result");
    assert.match(second, /7/);
    assert.equal(new URL(page.url()).hash, "#command=inverse&dialect=j&source=7%26%2B");
    await page.reload();
    assert.equal(await shown(page, ".result"), second);
    await page.goBack();
    await page.locator(".lead").getByText(first, { exact: true }).waitFor();
    assert.equal(await page.inputValue("#source"), "2&+");
    await page.goForward();
    await page.locator(".lead").getByText(second, { exact: true }).waitFor();
  },
);

test("an address gives back its question, however it was encoded", () => {
  const question = { ...BLANK, command: "prove", source: "a+b & 100% #1 (𝕩)\n'x'=_.", assume: "a>0\nb>0", strict: "1" };
  assert.deepEqual(fromAddress(toAddress(question)), question);
  assert.deepEqual(fromAddress(`#${new URLSearchParams(question)}`), question);
  assert.equal(fromAddress("#source=+/%20%%20i.3")?.source, "+/ % i.3");
  assert.equal(fromAddress("#elsewhere"), undefined);
});

visit("a link with an unknown command says so and keeps its source", "#command=solve&source=1", async (page) => {
  assert.match(await shown(page), /no command called “solve”/);
  assert.equal(await page.inputValue("#source"), "1");
});

const MARKUP = '</textarea></code><img src=x onerror=alert(1)><script>alert(2)</script><b id="planted">';

visit("markup in a link stays text", "", async (page) => {
  const quoted = `'${MARKUP}'`;
  const questions: Partial<Question>[] = [
    { command: "eval", source: quoted },
    { command: "eval", source: `⍎'1 ⋄ ${MARKUP}'` },
    { command: "simplify", source: `${quoted},⌽⌽⍵` },
    { command: "prove", source: `${quoted},⍵ ←→ ⍵` },
    { command: "simplify", source: MARKUP, assume: MARKUP, fn: MARKUP },
    { command: "explain", source: `${quoted},⌽`, on: quoted },
    { command: "review", dialect: "j", source: `f =: 3 : '|. |. y' NB. ${MARKUP}` },
    { command: MARKUP, source: MARKUP },
    { dialect: MARKUP, source: MARKUP },
  ];
  for (const question of questions) {
    await page.goto("about:blank");
    await page.goto(`${site.url}#${new URLSearchParams(question as Question)}`);
    await settled(page);
    assert.equal(await page.inputValue("#source"), question.source);
    assert.equal(await page.locator("img, body script, #planted").count(), 0);
    if (question.source === quoted) assert.equal((await shown(page, ".result")).trim(), MARKUP);
  }
});

visit("glyphs come from the keys and from the bar", link({ command: "eval" }), async (page) => {
  await page.locator("#source").pressSequentially("2 3`r`i6``'` '");
  assert.equal(await page.inputValue("#source"), "2 3⍴⍳6⋄'`'");
  await page.fill("#source", "4");
  await page.keyboard.press("Home");
  const iota = page.locator("#glyphs").getByText("⍳", { exact: true });
  await iota.hover();
  assert.match(await page.innerText("#hint"), /⍳ \w.*`i/);
  await iota.click();
  assert.equal((await shown(page, ".result")).trim(), "0 1 2 3");
  await page.fill("#source", "");
  await page.selectOption("#dialect", "bqn");
  await page.locator("#source").pressSequentially("+`\\d4");
  assert.equal((await shown(page, ".result")).trim(), "⟨ 0 1 3 6 ⟩");
});

visit("the keyboard alone reaches a glyph", link({ command: "eval" }), async (page) => {
  for (const key of ["Tab", "Tab", "Tab", "Tab", "ArrowRight", "Enter"]) await page.keyboard.press(key);
  assert.equal(
    await page.locator("#source:focus").inputValue(),
    await page.locator("#glyphs button").nth(1).innerText(),
  );
});

visit("the fonts have each glyph of each bar", link({ command: "eval" }), async (page) => {
  const fonts = await Promise.all(
    ["glyphs", "spare"].map(async (name) => create(await readFile(`dist/${name}.woff2`)) as Font),
  );
  const isMissing = (char: string): boolean =>
    !fonts.some((font) => font.hasGlyphForCodePoint(char.codePointAt(0) ?? 0));
  for (const dialect of NOTATIONS.keys()) {
    await page.selectOption("#dialect", dialect);
    const glyphs = await page.locator("#glyphs button").allInnerTexts();
    assert.ok(glyphs.length > 30);
    assert.deepEqual([...glyphs.join("")].filter(isMissing), []);
  }
});

visit("an error is underlined where it lies", link({ command: "eval", source: "a←'𝕩⍴'\n1 2+3 4 5" }), async (page) => {
  assert.match(await shown(page), /^Length error/);
  assert.equal(await page.locator(".large .fault").textContent(), "+");
  await evaluates(page);
  assert.equal(await page.locator(".fault").count(), 0);
  await page.selectOption("#command", "simplify");
  await page.fill("#assume", "⍵>0\n(⍵<1");
  assert.match(await shown(page), /^Syntax error/);
  assert.equal(await page.locator('[data-field="assume"] .fault').count(), 1);
});

visit("source in another notation can be read as that", link({ command: "eval", source: "+/ i. 5" }), async (page) => {
  await page.getByText("Read it as J").click();
  assert.equal((await shown(page, ".result")).trim(), "10");
});

visit(
  "a runaway is stopped by the button, by Escape, by typing or by the clock",
  link({ command: "eval" }),
  async (page) => {
    // The page's clock moves only when it is told to, so each way of stopping is the only one that can act.
    await page.clock.install({ time: 0 });
    await page.clock.pauseAt(3_600_000);
    const ways: [() => Promise<void>, RegExp][] = [
      [() => page.click("#stop"), /^Stopped\./],
      [() => page.keyboard.press("Escape"), /^Stopped\./],
      [() => page.clock.runFor(20_000), /^Stopped after 20 seconds/],
    ];
    const start = async (): Promise<void> => {
      await page.fill("#source", RUNAWAY);
      await page.clock.runFor(1000);
      await page.locator("#stop").waitFor();
    };
    for (const [stop, message] of ways) {
      await start();
      await stop();
      assert.match(await shown(page), message);
      assert.equal(await page.inputValue("#source"), RUNAWAY);
    }
    await start();
    await page.clock.resume();
    await evaluates(page);
  },
);

visit(
  "exhausted memory or stack gives a message and leaves the page usable",
  link({ command: "eval" }),
  async (page) => {
    const limits: [string, RegExp][] = [
      ["⍳1e12", /^Limit error/],
      ["a←0.5+⍳6e7 ⋄ b←⌽a ⋄ c←a×b ⋄ d←c÷b ⋄ +/a+b+c+d", /more memory/],
      ["f←'1+f ⍵'∇'' ⋄ f 1", /nested/],
    ];
    for (const [source, message] of limits) {
      await page.fill("#source", source);
      assert.match(await shown(page), message);
      assert.equal(await page.inputValue("#source"), source);
      await evaluates(page);
    }
  },
);

for (const colorScheme of ["light", "dark"] as const) {
  const steps = async (page: Page): Promise<void> => {
    const red = await page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)));
    assert.equal(red < 128, colorScheme === "dark");
    assert.ok(
      ((await page.locator(".result").boundingBox())?.y ?? Infinity) < 640,
      "the answer is on the first screen",
    );
    for (const example of await page.locator("#examples a").all()) {
      await example.click();
      await settled(page);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, await example.innerText());
    }
  };
  visit(`each example fits a phone, in ${colorScheme}`, "", steps, {
    colorScheme,
    viewport: { width: 360, height: 700 },
  });
}
