// A question as the form and the address hold it: `#command=inverse&dialect=j&source=2%26%2A`.

import type { Request } from "./protocol.ts";

/** Each field, with the value that it has when the address leaves it out. A flag that is set is "1". */
export const BLANK = {
  command: "simplify",
  dialect: "obverse",
  source: "",
  assume: "",
  to: "obverse",
  order: "1",
  wrt: "",
  on: "",
  left: "",
  fn: "",
  jacobian: "",
  parts: "",
  strict: "",
};

export type Field = keyof typeof BLANK;
export type Question = Record<Field, string>;
export const FIELDS = Object.keys(BLANK) as Field[];

export const NOTATIONS = new Map<string, string>([
  ["obverse", "Obverse"],
  ["dyalog", "Dyalog APL"],
  ["j", "J"],
  ["bqn", "BQN"],
]);

export interface Command {
  label: string;
  /** What the source box is for. */
  prompt: string;
  /** The fields that it reads, beside the source. */
  fields: Field[];
}

const ALGEBRA: Field[] = ["dialect", "assume", "fn", "strict"];

function command(label: string, prompt: string, fields: Field[] = ALGEBRA): Command {
  return { label, prompt, fields };
}

export const COMMANDS = new Map<string, Command>([
  ["simplify", command("Simplify", "A function or an expression to shorten")],
  ["inverse", command("Inverse", "A function to undo", [...ALGEBRA, "wrt"])],
  ["derivative", command("Derivative", "A function to differentiate", [...ALGEBRA, "wrt", "order", "jacobian"])],
  ["integral", command("Integral", "A function to integrate", [...ALGEBRA, "wrt"])],
  ["prove", command("Prove", "A claim: two sides with ←→ between them", [...ALGEBRA, "parts"])],
  ["eval", command("Evaluate", "Sentences to evaluate", ["dialect"])],
  ["explain", command("Explain", "A train, or any expression, to take apart", ["dialect", "on", "left"])],
  ["review", command("Review a file", "The text of a source file", ["dialect"])],
  ["explicit", command("Make explicit", "A tacit function to write with its arguments named")],
  ["tacit", command("Make tacit", "An explicit function to write without its arguments")],
  ["translate", command("Translate", "A function or a value to put in another notation", [...ALGEBRA, "to"])],
  ["identity", command("Identity", "A dyad whose identity function you want")],
  ["parts", command("Parts", "A function whose ranks, inverse and other parts you want")],
  ["check", command("Check claims", "Claims to prove, one on each line")],
  ["verify", command("Verify a certificate", "The text of a saved certificate", [])],
  ["laws", command("Search the laws", "Words or glyphs to look for in the laws", [])],
]);

export function reads(question: Question, field: Field): boolean {
  return field === "command" || field === "source" || !!COMMANDS.get(question.command)?.fields.includes(field);
}

/** The question without the fields that its command does not read. */
function trimmed(question: Question): Question {
  const kept = FIELDS.filter((field) => reads(question, field)).map((field) => [field, question[field]]);
  return { ...BLANK, ...Object.fromEntries(kept) };
}

/** Brackets, quotes and stars are escaped too, since chat programs end a link at them or take them for markup. */
function encode(text: string): string {
  const escaped = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text.replace(/\p{Surrogate}/gu, "\uFFFD")).replace(/[!'()*~._]/g, escaped);
}

export function toAddress(question: Question): string {
  const own = trimmed(question);
  const isWritten = (field: Field): boolean =>
    own[field] !== BLANK[field] || (["command", "dialect", "source"].includes(field) && reads(own, field));
  const pairs = FIELDS.filter(isWritten).map((field) => `${field}=${encode(own[field])}`);
  return `#${pairs.join("&")}`;
}

/** A form's encoder writes + for a space. In a value that no such encoder can have written, + is plus. */
function keepingPlus(pair: string): string {
  const isFormEncoded = /^\w+=[\w*.~+%-]*$/.test(pair) && !pair.includes("%20");
  return isFormEncoded ? pair : pair.replaceAll("+", "%2B");
}

/** There is no question in an address that names none of its fields. */
export function fromAddress(hash: string): Question | undefined {
  const given = new URLSearchParams(hash.replace(/^#/, "").split("&").map(keepingPlus).join("&"));
  const named = FIELDS.filter((field) => given.has(field));
  if (named.length === 0) return undefined;
  const question = { ...BLANK };
  for (const field of named) question[field] = given.getAll(field).join("\n");
  for (const field of ["command", "dialect", "to"] as const) question[field] = question[field].toLowerCase();
  return question;
}

/** What is wrong with a question, in the fields that the library does not judge. */
export function complaint(question: Question): string | undefined {
  const { command, dialect, to, order } = trimmed(question);
  if (!COMMANDS.has(command)) return `There is no command called “${command}”.`;
  if (!NOTATIONS.has(dialect)) return `There is no notation called “${dialect}”.`;
  if (!NOTATIONS.has(to) && to !== "python") return `There is no notation called “${to}”.`;
  if (!/^\d{1,6}$/.test(order)) return "The order of a derivative is a whole number, such as 2.";
  return undefined;
}

export function toRequest(question: Question): Request {
  const own = trimmed(question);
  return {
    command: own.command,
    dialect: own.dialect,
    source: own.source,
    assume: own.assume.split("\n").filter((line) => line.trim()),
    functions: own.fn.split(/[\s,]+/).filter(Boolean),
    wrt: own.wrt.trim() || null,
    on: own.on.trim() || null,
    left: own.left.trim() || null,
    to: own.to,
    order: Number(own.order),
    jacobian: own.jacobian === "1",
    parts: own.parts === "1",
    strict: own.strict === "1",
  };
}

/** Another notation that the source looks like, to offer when it cannot be read. */
export function likelyNotation({ source, dialect }: Question): string | undefined {
  const signs: [string, RegExp][] = [
    ["bqn", /[𝕩𝕨𝕊𝔽↕´˝˜⊸⟜‿⥊⌜⌾⋆⊑⊏∾⟨•]/u],
    ["dyalog", /\{[^}]*[⍵⍺][^}]*\}|[⍬⊆⌷]/u],
    ["j", /^[\t\n -~]*(=[:.]|\[:|[@&%#$]|\bi\.|[<>+*^]:)[\t\n -~]*$/],
  ];
  const found = signs.find(([, sign]) => sign.test(source.slice(0, 2000)))?.[0];
  return found === dialect ? undefined : found;
}
