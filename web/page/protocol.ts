// What passes between the page and its worker. src/question.rs and src/reply.rs have the same types in Rust.

export interface Request {
  command: string;
  dialect: string;
  source: string;
  assume: string[];
  functions: string[];
  wrt: string | null;
  on: string | null;
  left: string | null;
  to: string;
  order: number;
  jacobian: boolean;
  parts: boolean;
  strict: boolean;
}

export interface Reply {
  answer: unknown;
  lead: string;
  rest: string;
  copy: [label: string, text: string] | null;
  certificate: string | null;
}

export type Site = [before: string, fault: string, after: string];

export interface Failure {
  kind: string;
  message: string;
  help: string | null;
  site: Site | null;
}

export interface Alphabet {
  glyphs: { glyph: string; uses: [form: string, name: string][] }[];
  keys: [key: string, glyph: string][];
}

/** A crash is whatever the module threw. It is the last message of its worker. */
export type Outcome = Reply | { error: Failure } | { crash: string };

/** The first message is the module, which the worker answers with its alphabet. The rest are questions. */
export type ToWorker = WebAssembly.Module | Request;
export type FromWorker = Alphabet | Outcome;
