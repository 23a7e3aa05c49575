import { createRequire } from "node:module";
import * as tf from "@tensorflow/tfjs-core";
import { note } from "./notes.ts";

const NATIVE = "@tensorflow/tfjs-node";

/**
 * Starts TensorFlow.js, and names its backend: the native one if it is installed and works, or else WebAssembly.
 * `load` is `require`.
 */
export async function startBackend(load: (name: string) => unknown = createRequire(import.meta.url)): Promise<string> {
  // Without this, it urges the user to install the native backend.
  tf.enableProdMode();
  try {
    load(NATIVE);
    await select("tensorflow");
    return "native";
  } catch (error) {
    const [cause] = String(error instanceof Error ? error.message : error).split("\n");
    if (!cause.includes(`Cannot find module '${NATIVE}'`)) note(`${NATIVE} is installed, but does not work: ${cause}`);
  }
  load("@tensorflow/tfjs-backend-wasm");
  await select("wasm");
  return "WebAssembly";
}

/** On Node 23 and later the native backend loads, and then fails at its first operation. So this tries one. */
async function select(backend: string): Promise<void> {
  if (!(await tf.setBackend(backend))) throw new Error(`TensorFlow.js could not start its backend "${backend}".`);
  tf.tidy(() => tf.sum(tf.matMul(tf.ones([2, 2]), tf.ones([2, 2]))).dataSync());
}
