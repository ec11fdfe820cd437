// The bar of glyphs. It is one stop for Tab, and the arrow keys move within it.

import { button, find, make } from "./dom.ts";
import type { Glyph, Keyboard } from "./glyphs.ts";

const bar = find("glyphs", HTMLDivElement);
const hint = find("hint", HTMLParagraphElement);

function keyFor(glyph: Glyph, keyboard: Keyboard | undefined): string | undefined {
  if (!keyboard || /^[ -~]+$/.test(glyph.text)) return undefined;
  const key = [...keyboard.glyphs].find(([, made]) => made === glyph.text)?.[0];
  return key && keyboard.prefix + (key === " " ? "Space" : key);
}

export function fillBar(glyphs: Glyph[], keyboard: Keyboard | undefined, insert: (text: string) => void): void {
  const rest = (): void => {
    const [key, made] = keyboard?.prefix === "`" ? ["`w", "⍵"] : ["\\x", "𝕩"];
    const keys = [", or type ", make("kbd", "", key), " for ", make("code", "", made)];
    hint.replaceChildren("Pick a symbol", ...(keyboard ? keys : []), ".");
  };
  const entry = (glyph: Glyph, index: number): HTMLButtonElement => {
    const key = keyFor(glyph, keyboard);
    const tell = (): void =>
      hint.replaceChildren(make("code", "", glyph.text), ` ${glyph.name} `, key ? make("kbd", "", key) : "");
    const element = button(glyph.text, (): void => {
      insert(glyph.text);
      tell();
    });
    element.title = key ? `${glyph.name} (${key})` : glyph.name;
    element.ariaLabel = `${glyph.text} ${glyph.name}`;
    element.tabIndex = index === 0 ? 0 : -1;
    element.onpointerenter = element.onfocus = tell;
    return element;
  };
  bar.replaceChildren(...glyphs.map(entry));
  bar.onmouseleave = rest;
  rest();
}

// A click leaves the caret, and a phone's keyboard, where they are.
bar.addEventListener("mousedown", (event: MouseEvent): void => {
  if (event.target instanceof HTMLButtonElement) event.preventDefault();
});

bar.addEventListener("keydown", (event: KeyboardEvent): void => {
  const buttons = [...bar.querySelectorAll("button")];
  const at = buttons.indexOf(event.target as HTMLButtonElement);
  const moves: Record<string, number> = { ArrowLeft: at - 1, ArrowRight: (at + 1) % buttons.length, Home: 0, End: -1 };
  const move = moves[event.key];
  const next = move === undefined ? undefined : buttons.at(move);
  if (!next) return;
  event.preventDefault();
  for (const element of buttons) element.tabIndex = element === next ? 0 : -1;
  next.focus();
});
