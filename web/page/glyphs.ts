// Each notation's glyphs, with their names and keys. Those of Obverse come from the library.

import type { Alphabet } from "./protocol.ts";

export interface Glyph {
  text: string;
  name: string;
}

export interface Keyboard {
  prefix: string;
  /** The glyph that each key makes after the prefix. */
  glyphs: Map<string, string>;
}

const DYALOG = `← assign|+ conjugate, plus|- negate, minus|× direction, times|÷ reciprocal, divide|* exponential, power
⍟ logarithm|⌹ matrix inverse, matrix divide|○ pi times, circular|! factorial, binomial|⌈ ceiling, maximum
⌊ floor, minimum|⊥ decode|⊤ encode|⊣ same, left|⊢ same, right|≠ unique mask, not equal|≤ at most|≥ at least
≡ depth, match|≢ tally, not match|∨ or, greatest common divisor|∧ and, least common multiple|⍲ nand|⍱ nor
↑ mix, take|↓ split, drop|⊂ enclose, partitioned enclose|⊃ first, pick|⊆ nest, partition|⌷ index|⍋ grade up
⍒ grade down|⍳ indices, index of|⍸ where, interval index|∊ enlist, member of|⍷ find|∪ unique, union|∩ intersection
⌿ reduce first, replicate first|⍀ scan first, expand first|⍪ table, catenate first|⍴ shape, reshape
⌽ reverse, rotate|⊖ reverse first, rotate first|⍉ transpose|¨ each|⍨ commute, constant|⍣ power operator
∘ beside, bind|⍤ atop, rank|⍥ over|⌸ key|⌺ stencil|⎕ system name|⍎ execute|⍕ format|⋄ separator|⍝ comment
⍵ right argument|⍺ left argument|∇ this function|¯ negative|⍬ empty list|←→ the two sides are equal`;

const BQN = `× sign, multiply|÷ reciprocal, divide|⋆ exponential, power|√ square root, root|⌊ floor, minimum
⌈ ceiling, maximum|∧ sort up, and|∨ sort down, or|¬ not, span|≤ at most|≥ at least|≠ length, not equal
≡ depth, match|≢ shape, not match|⊣ identity, left|⊢ identity, right|⥊ deshape, reshape|∾ join, join to
≍ solo, couple|⋈ enlist, pair|↑ prefixes, take|↓ suffixes, drop|↕ range, windows|« shift after|» shift before
⌽ reverse, rotate|⍉ transpose, reorder axes|⍋ grade up, bins up|⍒ grade down, bins down|⊏ first cell, select
⊑ first, pick|⊐ classify, index of|⊒ occurrence count, progressive index of|∊ mark firsts, member of
⍷ deduplicate, find|⊔ group indices, group|˙ constant|˜ self, swap|˘ cells|¨ each|⌜ table|⁼ undo|´ fold|˝ insert
\` scan|∘ atop|○ over|⊸ before, bind|⟜ after, bind|⌾ under|⊘ valences|◶ choose|⎉ rank|⚇ depth|⍟ repeat|⎊ catch
← define|⇐ export|↩ change|⋄ separator|⟨ begin list|⟩ end list|‿ strand|· nothing|• system name|𝕨 left argument
𝕩 right argument|𝔽 left operand|𝔾 right operand|𝕊 this function|¯ negative|π pi|∞ infinity
←→ the two sides are equal`;

const J = `=: assign|% reciprocal, divide|^ exponential, power|^. logarithm|*: square|%: square root, root
<. floor, minimum|>. ceiling, maximum|<: decrement, at most|>: increment, at least|-. not, less|-: halve, match
o. pi times, circular|$ shape, reshape|# tally, copy|#. from base|#: to base|i. integers, index of|I. indices
{ from|{. head, take|}. behead, drop|/: grade up, sort|\\: grade down, sort|~. nub|e. member of|%. matrix inverse
/ insert, table|\\ prefix, infix|/. key|~ reflex, passive|" rank|@ atop|@: at|& bond, compose|&. under|^: power
[: cap|[ left|] right|_ negative, infinity|←→ the two sides are equal`;

/** Glyphs that are spelled with the bar that parts the entries above. */
const J_BARS: Glyph[] = [
  { text: "|.", name: "reverse, rotate" },
  { text: "|:", name: "transpose" },
];

/** The keys of an APL keyboard for the glyphs that the prompt has no key for. */
const MORE_APL_KEYS = "v∪ c∩ I⍸ E⍷ K⌸ L⌷ Z⊆ }⍬ ~⌺";

const BQN_KEYS = `\`˜ 1˘ 2¨ 3⁼ 4⌜ 5´ 6˝ 8∞ 9¯ 0• -÷ =× ~¬ !⎉ @⚇ #⍟ $◶ %⊘ ^⎊ (⟨ )⟩ _√ +⋆ q⌽ w𝕨 e∊ r↑ t∧ u⊔ i⊏ o⊐ pπ [← ]→
W𝕎 E⍷ R𝕣 T⍋ I⊑ O⊒ {⊣ }⊢ a⍉ s𝕤 d↕ f𝕗 g𝕘 h⊸ j∘ k○ l⟜ ;⋄ '↩ S𝕊 F𝔽 G𝔾 H« K⌾ L» :· "˙ z⥊ x𝕩 c↓ v∨ b⌊ m≡ ,∾ .≍ /≠
Z⋈ X𝕏 V⍒ B⌈ M≢ <≤ >≥ ?⇐`;

function listed(entries: string): Glyph[] {
  return entries.split(/[|\n]/).map((entry: string): Glyph => {
    const space = entry.indexOf(" ");
    return { text: entry.slice(0, space), name: entry.slice(space + 1) };
  });
}

function keys(pairs: string): [string, string][] {
  return pairs.split(/\s+/).map((pair) => [pair.slice(0, 1), pair.slice(1)]);
}

export function glyphsOf(dialect: string, alphabet: Alphabet): Glyph[] {
  if (dialect === "dyalog") return listed(DYALOG);
  if (dialect === "bqn") return listed(BQN);
  if (dialect === "j") return [...J_BARS, ...listed(J)];
  const named = ({ glyph, uses }: Alphabet["glyphs"][number]): Glyph => ({
    text: glyph,
    name: [...new Set(uses.map(([, name]) => name))].join(", "),
  });
  return alphabet.glyphs.filter(({ glyph }) => !/\w/.test(glyph)).map(named);
}

/** The backtick is a primitive in J and in BQN. J needs no prefix, and BQN's own is the backslash. */
export function keyboardOf(dialect: string, alphabet: Alphabet): Keyboard | undefined {
  if (dialect === "j") return undefined;
  if (dialect === "bqn") return { prefix: "\\", glyphs: new Map([...keys(BQN_KEYS), [" ", "‿"]]) };
  return { prefix: "`", glyphs: new Map([...keys(MORE_APL_KEYS), ...alphabet.keys]) };
}
