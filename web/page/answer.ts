// The panel that shows an answer, an error, or why there is neither.

import { button, find, make } from "./dom.ts";
import type { Failure, Reply } from "./protocol.ts";

const panel = find("answer", HTMLElement);
const announcer = find("announcer", HTMLParagraphElement);

/** The characters on each side of a fault that an excerpt shows. */
const REACH = 60;
/** The characters of an answer that a screen reader is told at once. */
const MOST_ANNOUNCED = 300;

function show(state: "answer" | "error" | "notice", first: HTMLElement, ...others: HTMLElement[]): void {
  panel.replaceChildren(first, ...others);
  panel.dataset.state = state;
  panel.ariaBusy = "false";
  announcer.textContent = first.textContent.slice(0, MOST_ANNOUNCED);
}

/** Marks what is shown as the answer to an earlier question. */
export function showStale(): void {
  panel.ariaBusy = "true";
}

/** The one way in for markup. It comes from the library's renderer, which escapes each text. */
function rendered(className: string, html: string): HTMLElement {
  const element = make("div", className);
  element.innerHTML = html;
  return element;
}

/** A page that is not served securely has no `navigator.clipboard`. */
function copyBySelection(text: string): boolean {
  const put = (event: ClipboardEvent): void => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", put);
  const isDone = document.execCommand("copy");
  document.removeEventListener("copy", put);
  return isDone;
}

function copier(label: string, text: () => string): HTMLButtonElement {
  return button(label, async (own: HTMLButtonElement): Promise<void> => {
    let isDone = true;
    try {
      await navigator.clipboard.writeText(text());
    } catch {
      isDone = copyBySelection(text());
    }
    own.textContent = announcer.textContent = isDone ? "Copied" : "Not copied";
    setTimeout((): void => own.replaceChildren(label), 1500);
  });
}

function save(name: string, text: string): void {
  const link = make("a", "");
  link.href = URL.createObjectURL(new Blob([`${text.trimEnd()}\n`], { type: "application/json" }));
  link.download = name;
  link.click();
  setTimeout(URL.revokeObjectURL, 60_000, link.href);
}

export function showReply({ lead, rest, copy, certificate }: Reply): void {
  const actions = make("div", "actions");
  if (copy) actions.append(copier(copy[0], () => copy[1]));
  if (certificate) actions.append(button("Save the certificate", () => save("proof.json", certificate)));
  actions.append(copier("Copy the link", () => location.href));
  const support = rendered("rest", rest);
  support.querySelector(".chain")?.before(make("h2", "", "Steps"));
  show("answer", rendered("lead", lead), actions, support);
  panel.prepend(make("h2", "", "Answer"));
}

function sentence(text: string): string {
  return /^[a-z]{2,} |^an? /.test(text) ? text.charAt(0).toUpperCase() + text.slice(1) : text;
}

/** A fault that is underlined in a box needs no excerpt. */
export function showFailure(failure: Failure, isUnderlined: boolean, ...offers: HTMLElement[]): void {
  const { kind, message, help, site } = failure;
  const box = make("div", "failure", make("p", "", make("strong", "bad", sentence(`${kind} error: `)), message));
  if (site && !isUnderlined) {
    const [before, fault, after] = site;
    box.append(make("pre", "", before.slice(-REACH), make("u", "fault", fault), after.slice(0, REACH)));
  }
  if (help) box.append(make("p", "note", /--[a-z]{2}/.test(help) ? `On the command line: ${help}` : sentence(help)));
  show("error", box, make("div", "actions", ...offers));
}

export function showNotice(text: string, ...offers: HTMLElement[]): void {
  show("notice", make("p", "notice", text), make("div", "actions", ...offers));
}

export function showCrash(reason: string): void {
  const causes: [RegExp, string][] = [
    [/out of memory|allocate|capacity overflow/i, "This needs more memory than the playground has."],
    [/call stack|recursion/i, "This is nested too deeply for a browser."],
  ];
  const cause = causes.find(([sign]) => sign.test(reason))?.[1];
  showNotice(cause ? `${cause} The command line can go further.` : `Obverse failed on this question: ${reason}`);
}
