/** The user's input is wrong. The message names the cause, and is shown as it is, with no stack trace. */
export class InputError extends Error {
  override readonly name: string = "InputError";
}

/** The simulation has no usable result: a step diverged, or no static shape was found. Reset the engine to go on. */
export class DivergenceError extends Error {
  override readonly name: string = "DivergenceError";
}
