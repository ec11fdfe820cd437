// The project's cases as questions, and each question as a command line.

import { readFileSync } from "node:fs";
import type { Request } from "../page/protocol.ts";
import { BLANK, type Question, toRequest } from "../page/question.ts";

export const OBVERSE = process.env.OBVERSE ?? "../target/debug/obverse";

type Row = Record<string, string>;

function lines(file: string): string[] {
  return readFileSync(`../tests/cases/${file}`, "utf8").split("\n").filter(Boolean);
}

function rows(file: string): Row[] {
  const [head = [], ...rest] = lines(file).map((line) => line.split("\t"));
  return rest.map((cells) => Object.fromEntries(head.map((name, index) => [name, cells[index] ?? ""])));
}

function asked(command: string | undefined, source: string | undefined, more: Partial<Question> = {}): Request {
  if (!command || source === undefined) throw new Error("a file of cases lacks a column");
  return toRequest({ ...BLANK, command, source, ...more });
}

export const CASES: Record<string, Request[]> = {
  simplify: rows("simplify.tsv").map((row) => asked("simplify", row.input)),
  inverse: rows("inverse.tsv").map((row) => asked("inverse", row.function)),
  derivative: rows("derivative.tsv").map((row) => asked("derivative", row.function, { order: row.order ?? "" })),
  gradient: rows("gradient.tsv").map((row) => asked("derivative", row.function)),
  integral: rows("integral.tsv").map((row) => asked("integral", row.function)),
  prove: rows("prove.tsv").map((row) => asked("prove", row.claim)),
  dialects: rows("dialects.tsv").map((row) => asked(row.command, row.function, { dialect: row.dialect ?? "" })),
  eval: lines("eval.jsonl").map((line) => asked("eval", JSON.parse(line).source)),
};

/** The command and its flags, without the source. */
export function commandLine({ command, dialect, order }: Request, format: string): string[] {
  return [command, `--dialect=${dialect}`, `--format=${format}`, ...(order === 1 ? [] : [`--order=${order}`])];
}
