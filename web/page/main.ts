// Keeps the form, the address and the answer in step.
//
// Typing rewrites the current entry of the history. Any other change, and the first keystroke after one, adds an
// entry. So Back returns to the last whole question, and not to the last letter.

import { showCrash, showFailure, showNotice, showReply, showStale } from "./answer.ts";
import { fillBar } from "./bar.ts";
import { button, find, make } from "./dom.ts";
import { Editor } from "./editor.ts";
import { EXAMPLES, type Example, FIRST } from "./examples.ts";
import { glyphsOf, keyboardOf } from "./glyphs.ts";
import type { Alphabet, Failure } from "./protocol.ts";
import {
  BLANK,
  COMMANDS,
  complaint,
  FIELDS,
  type Field,
  fromAddress,
  likelyNotation,
  NOTATIONS,
  type Question,
  reads,
  toAddress,
  toRequest,
} from "./question.ts";
import { Runner } from "./runner.ts";

/** Milliseconds without a keystroke before a question is asked. */
const PAUSE = 200;
/** Milliseconds of work before the page says that it is working. */
const NOTICEABLE = 400;
/** Seconds after which a question is taken for a runaway, unless the reader has asked for more. */
const PATIENCE = 20;

const form = find("question", HTMLFormElement);
const working = find("working", HTMLDivElement);
const source = new Editor(find("source", HTMLTextAreaElement));
const editors = [source, ...["assume", "wrt", "on", "left"].map((id) => new Editor(find(id, HTMLTextAreaElement)))];
const runner = new Runner();

let alphabet: Alphabet | undefined;
let lastUsed: Editor = source;
let barDialect: string | undefined;
let isTyping = false;
let pause: number | undefined;
/** Aborted as soon as the question that it belongs to needs no more work. */
let current = new AbortController();

function control(field: Field): HTMLInputElement {
  return form.elements.namedItem(field) as HTMLInputElement;
}

function read(): Question {
  const question = { ...BLANK };
  for (const field of FIELDS) {
    const { type, checked, value } = control(field);
    question[field] = type === "checkbox" ? (checked ? "1" : "") : value;
  }
  return question;
}

function write(question: Question): void {
  for (const field of FIELDS) {
    const element = control(field);
    if (element.type === "checkbox") element.checked = question[field] === "1";
    else element.value = question[field];
    if (element instanceof HTMLSelectElement && element.selectedIndex < 0) element.value = BLANK[field];
  }
  for (const editor of editors) editor.refresh();
  const isUnusual = (field: Field): boolean => reads(question, field) && question[field] !== BLANK[field];
  find("more", HTMLDetailsElement).open ||= (["fn", "jacobian", "parts", "strict"] as const).some(isUnusual);
}

/** Shows the fields and the glyphs that go with the question. */
function arrange(question: Question): void {
  for (const element of form.querySelectorAll<HTMLElement>("[data-field]")) {
    element.hidden = !reads(question, element.dataset.field as Field);
  }
  find("prompt", HTMLLabelElement).textContent = COMMANDS.get(question.command)?.prompt ?? "";
  document.body.dataset.command = question.command;
  const dialect = reads(question, "dialect") ? question.dialect : BLANK.dialect;
  find("assume", HTMLTextAreaElement).placeholder = `such as ${{ j: "y", bqn: "𝕩" }[dialect] ?? "⍵"}>0`;
  if (!alphabet || dialect === barDialect) return;
  barDialect = dialect;
  const keyboard = keyboardOf(dialect, alphabet);
  for (const editor of editors) editor.keyboard = keyboard;
  const insert = (text: string): void => (lastUsed.box.offsetParent ? lastUsed : source).insert(text);
  fillBar(glyphsOf(dialect, alphabet), keyboard, insert);
}

function offer(question: Question, dialect: string): HTMLElement {
  return button(`Read it as ${NOTATIONS.get(dialect)}`, (): void => {
    go({ ...question, dialect });
    source.box.focus();
  });
}

function fail(question: Question, failure: Failure): void {
  const { site } = failure;
  // An assumption such as `⍵>` may also be a piece of the source, so a box that holds just that text is tried first.
  const holdsJust = (editor: Editor): boolean => editor.box.value.split("\n").includes(site?.join("") ?? "");
  const isUnderlined = !!site && [...editors.filter(holdsJust), source].some((editor) => editor.underline(site));
  const dialect = reads(question, "dialect") && failure.kind !== "limit" ? likelyNotation(question) : undefined;
  showFailure(failure, isUnderlined, ...(dialect ? [offer(question, dialect)] : []));
}

function stop(message: string): void {
  const hadFocus = working.contains(document.activeElement);
  current.abort();
  const again = button("Run with no time limit", () => ask(read(), false));
  showNotice(message, again);
  if (hadFocus) again.focus();
}

/** Shows the button that stops the work, and stops it anyway if it is limited, until `signal` is aborted. */
function watch(signal: AbortSignal, isLimited: boolean): void {
  const timers = [window.setTimeout(() => working.removeAttribute("hidden"), NOTICEABLE)];
  const message = `Stopped after ${PATIENCE} seconds, since this may never end.`;
  if (isLimited) timers.push(window.setTimeout(stop, PATIENCE * 1000, message));
  signal.addEventListener("abort", (): void => {
    for (const timer of timers) clearTimeout(timer);
    working.hidden = true;
  });
}

async function ask(question: Question, isLimited = true): Promise<void> {
  current.abort();
  current = new AbortController();
  const own = current;
  const label = COMMANDS.get(question.command)?.label ?? "";
  document.title = `${label} ${[...question.source.trim().slice(0, 120)].slice(0, 60).join("")} · Obverse`;
  for (const editor of editors) editor.refresh();
  const wrong = complaint(question);
  if (wrong) return showNotice(wrong);
  if (!question.source.trim() && question.command !== "laws") {
    return showNotice("The answer appears here as you type. Or pick an example.");
  }
  if (question.command === "review" && question.dialect === "obverse") {
    const offers = ["dyalog", "j", "bqn"].map((dialect) => offer(question, dialect));
    return showNotice("Which language is this file in?", ...offers);
  }
  // The question is asked again when the download ends.
  if (!alphabet) return;
  showStale();
  watch(own.signal, isLimited);
  const outcome = await runner.ask(toRequest(question), own.signal);
  if (own.signal.aborted) return;
  own.abort();
  if ("crash" in outcome) showCrash(outcome.crash);
  else if ("error" in outcome) fail(question, outcome.error);
  else showReply(outcome);
}

function record(question: Question, isTyped: boolean): void {
  const address = toAddress(question);
  if (address === location.hash) return;
  if (isTyped && isTyping) history.replaceState(null, "", address);
  else history.pushState(null, "", address);
  isTyping = isTyped;
}

/** Takes up what is in the form now. */
function commit(isTyped: boolean): void {
  clearTimeout(pause);
  pause = undefined;
  const question = read();
  arrange(question);
  void ask(question);
  record(question, isTyped);
}

function go(question: Question): void {
  if (pause !== undefined) record(read(), true);
  write(question);
  commit(false);
}

function openAddress(): void {
  clearTimeout(pause);
  pause = undefined;
  isTyping = false;
  const question = fromAddress(location.hash) ?? FIRST.question;
  write(question);
  arrange(read());
  void ask(question);
}

function link({ title, question }: Example): HTMLElement {
  const element = make("a", "", make("span", "", title), make("code", "", question.source.split("\n")[0] ?? ""));
  element.href = toAddress(question);
  element.addEventListener("click", (event: MouseEvent): void => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(question);
    // The form takes the focus in place of the box, which would bring up a phone's keyboard.
    form.focus({ preventScroll: true });
    scrollTo(0, 0);
  });
  return make("li", "", element);
}

for (const [name, { label }] of COMMANDS) control("command").append(new Option(label, name));
for (const [name, label] of NOTATIONS) {
  control("dialect").append(new Option(label, name));
  control("to").append(new Option(label, name));
}
control("to").append(new Option("Python", "python"));
for (const [heading, examples] of EXAMPLES) {
  find("examples", HTMLElement).append(make("h3", "", heading), make("ul", "", ...examples.map(link)));
}
for (const editor of editors) {
  editor.box.addEventListener("focus", (): void => {
    lastUsed = editor;
  });
}

form.addEventListener("submit", (event: SubmitEvent): void => event.preventDefault());
form.addEventListener("input", ({ target }: Event): void => {
  if (target instanceof HTMLSelectElement || (target instanceof HTMLInputElement && target.type === "checkbox")) {
    commit(false);
  } else {
    current.abort();
    if (alphabet) showStale();
    clearTimeout(pause);
    pause = window.setTimeout(commit, PAUSE, true);
  }
});
find("stop", HTMLButtonElement).addEventListener("click", (): void => stop("Stopped."));
addEventListener("keydown", (event: KeyboardEvent): void => {
  if (event.key === "Escape" && !working.hidden) stop("Stopped.");
});
addEventListener("popstate", openAddress);
addEventListener("beforeunload", (): void => {
  if (pause !== undefined) record(read(), true);
});

openAddress();
runner.alphabet.then(
  (loaded: Alphabet): void => {
    alphabet = loaded;
    if (pause === undefined) openAddress();
  },
  (reason: unknown): void => showNotice(`Obverse could not be loaded (${reason}). Reload the page to try again.`),
);
