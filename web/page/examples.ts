// The questions that a first visit offers. The first is the one that it opens with.

import { BLANK, type Question } from "./question.ts";

export interface Example {
  title: string;
  question: Question;
}

function example(title: string, command: string, source: string, more: Partial<Question> = {}): Example {
  return { title, question: { ...BLANK, command, source, ...more } };
}

const MODULE = `Mean ← +´÷≠
Least ← {⊑∧𝕩}
Show ← {•Out ⌽⌽𝕩}  # for the log`;

export const FIRST = example("Fahrenheit back to Celsius", "inverse", "32¨+⍤(1.8¨×)");

export const EXAMPLES: [heading: string, examples: Example[]][] = [
  [
    "In the paper’s notation",
    [
      FIRST,
      example("The inverse of a composition", "prove", "(f⍤g)⊂ ←→ g⊂⍤(f⊂)"),
      example("The identity of a dual", "identity", "+¨⍟"),
      example("The slope of a bell curve", "derivative", "*⍤-⍤(*¨2)"),
      example("Is grade down a reversed grade up?", "prove", "⍒⍵ ←→ ⌽⍋⍵"),
      example("Shorter, given an assumption", "simplify", "*⍟|⍵", { assume: "⍵>0" }),
      example("A times table", "eval", "(1+⍳5)∘.×1+⍳9"),
    ],
  ],
  [
    "Dyalog APL",
    [
      example("The gradient of cross-entropy", "derivative", "{-+/y×⍟(*⍵)÷+/*⍵}", { dialect: "dyalog" }),
      example("Integrate by parts", "integral", "{⍵×*⍵}", { dialect: "dyalog" }),
    ],
  ],
  [
    "J",
    [
      example("Odds back from a probability", "inverse", "] % 1&+", { dialect: "j" }),
      example("Explain a train", "explain", "(- +/ % #) % >./ - <./", { dialect: "j", on: "1 2 3 6" }),
      example("From J to BQN", "translate", "+/ % #", { dialect: "j", to: "bqn" }),
    ],
  ],
  [
    "BQN",
    [
      example("The root of a square", "simplify", "{√𝕩×𝕩}", { dialect: "bqn" }),
      example("Review a file", "review", MODULE, { dialect: "bqn" }),
      example("Undo a running sum", "inverse", "+`⎉1", { dialect: "bqn" }),
    ],
  ],
  ["The laws", [example("Search the laws", "laws", "reverse")]],
];
