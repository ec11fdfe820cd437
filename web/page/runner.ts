// Puts one question at a time to a worker, and replaces the worker when it has crashed or must be stopped.
//
// The module is compiled once, here, so a new worker is ready in milliseconds.

import type { Alphabet, FromWorker, Outcome, Request, ToWorker } from "./protocol.ts";

/** Milliseconds that an unwanted question may run on. Most end sooner, and the worker keeps the laws it has read. */
const GRACE = 250;

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch("obverse.wasm");
  if (!response.ok) throw new Error(`obverse.wasm: ${response.status} ${response.statusText}`);
  // Compiling as it arrives needs the right type, which not every host sends.
  return response.headers.get("Content-Type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

export class Runner {
  private module: WebAssembly.Module | undefined;
  private worker: Worker | undefined;
  private queue: Promise<unknown>;
  /** Settles when the first worker is ready. */
  readonly alphabet: Promise<Alphabet>;

  constructor() {
    this.alphabet = this.start();
    this.queue = this.alphabet.catch((): void => {});
  }

  /** The outcome is of no use once `signal` has been aborted. */
  ask(request: Request, signal: AbortSignal): Promise<Outcome> {
    const outcome = this.queue
      .then(async (): Promise<Outcome> => {
        signal.throwIfAborted();
        if (!this.worker) await this.start();
        signal.throwIfAborted();
        return this.exchange<Outcome>(request, signal);
      })
      .catch((thrown: unknown): Outcome => ({ crash: String(thrown) }));
    this.queue = outcome;
    return outcome;
  }

  private async start(): Promise<Alphabet> {
    this.module ??= await compile();
    this.worker = new Worker("worker.js");
    return this.exchange<Alphabet>(this.module);
  }

  private exchange<T extends FromWorker>(message: ToWorker, signal?: AbortSignal): Promise<T> {
    const worker = this.worker;
    if (!worker) throw new Error("there is no worker");
    return new Promise<T>((resolve, reject): void => {
      let timer: number | undefined;
      const settle = (): void => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", abandon);
      };
      const discard = (reason: string): void => {
        settle();
        worker.terminate();
        worker.onmessage = worker.onerror = null;
        this.worker = undefined;
        reject(reason);
      };
      const abandon = (): void => {
        timer = window.setTimeout(discard, GRACE, "stopped");
      };
      signal?.addEventListener("abort", abandon);
      worker.onerror = (event: ErrorEvent): void => discard(event.message || "worker.js could not be loaded");
      worker.onmessage = ({ data }: MessageEvent<FromWorker>): void => {
        if ("crash" in data) {
          discard(data.crash);
        } else {
          settle();
          resolve(data as T);
        }
      };
      worker.postMessage(message);
    });
  }
}
