// Runs the library away from the page, which can then stay responsive and can end it at any time.

import { alphabet, ask, initSync } from "../generated/obverse_web.js";
import type { FromWorker, ToWorker } from "./protocol.ts";

function answer(message: ToWorker): FromWorker {
  try {
    if (message instanceof WebAssembly.Module) {
      initSync({ module: message });
      return JSON.parse(alphabet());
    }
    return JSON.parse(ask(JSON.stringify(message)));
  } catch (thrown: unknown) {
    return { crash: String(thrown) };
  }
}

addEventListener("message", (event: MessageEvent<ToWorker>): void => postMessage(answer(event.data)));
