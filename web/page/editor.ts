// A text box that makes glyphs from a prefix and a key, and can underline a fault.
//
// A textarea cannot style part of its text. So a copy of the text lies under it in the same grid cell, unseen but for
// the underline. That copy also makes the box as tall as its text.

import { make } from "./dom.ts";
import type { Keyboard } from "./glyphs.ts";
import type { Site } from "./protocol.ts";

export class Editor {
  keyboard: Keyboard | undefined;
  private readonly copy: HTMLElement = make("div", "copy");
  /** Where the caret stood after a prefix was typed, if that was the last edit. */
  private afterPrefix: number | undefined;

  constructor(readonly box: HTMLTextAreaElement) {
    this.copy.ariaHidden = "true";
    box.before(this.copy);
    box.addEventListener("input", (event: Event): void => {
      if (event instanceof InputEvent && !event.isComposing) this.typed(event.data);
      this.refresh();
    });
    // On many keyboards the backtick is a dead key, and arrives as a composition.
    box.addEventListener("compositionend", (event: CompositionEvent): void => this.typed(event.data));
  }

  /** Brings the copy up to date, with no underline. */
  refresh(): void {
    this.copy.replaceChildren(`${this.box.value}\n`);
    this.box.ariaInvalid = null;
  }

  /** Underlines the fault if it lies in this box, and says whether it does. */
  underline([before, fault, after]: Site): boolean {
    const text = this.box.value;
    const offset = text.indexOf(before + fault + after);
    if (offset < 0 || !(before + fault + after).trim()) return false;
    const [start, end] = [offset + before.length, offset + before.length + fault.length];
    this.copy.replaceChildren(text.slice(0, start), make("u", "fault", fault), `${text.slice(end)}\n`);
    this.box.ariaInvalid = "true";
    return true;
  }

  /** Puts text in place of the selection, as typing would, so that it can be undone. */
  insert(text: string): void {
    this.box.focus();
    if (document.execCommand("insertText", false, text)) return;
    this.box.setRangeText(text, this.box.selectionStart, this.box.selectionEnd, "end");
    this.box.dispatchEvent(new Event("input", { bubbles: true }));
  }

  private typed(data: string | null): void {
    const [caret, afterPrefix] = [this.box.selectionStart, this.afterPrefix];
    this.afterPrefix = undefined;
    if (!this.keyboard || !data) return;
    const { prefix, glyphs } = this.keyboard;
    const isPair = data.length === 2 && data.startsWith(prefix);
    const key = isPair ? data.slice(1) : data;
    const glyph = glyphs.get(key) ?? (key === " " ? prefix : undefined);
    if (glyph && (isPair || afterPrefix === caret - 1)) {
      this.box.setSelectionRange(caret - 2, caret);
      this.insert(glyph);
      this.afterPrefix = undefined;
    } else if (data === prefix) {
      this.afterPrefix = caret;
    }
  }
}
