// Preloaded into a twin's process, so that its host time stands still whenever a busy machine pauses it.
// With `?frozen` its calendar stands still too, so that no command expires however long its plan takes.
const LONGEST_TICK_MS = 20;

const realNow = performance.now.bind(performance);
let [last, steady] = [realNow(), realNow()];
performance.now = () => {
  const now = realNow();
  steady += Math.min(now - last, LONGEST_TICK_MS);
  last = now;
  return steady;
};

const date = Date.now();
if (import.meta.url.endsWith("?frozen")) Date.now = () => date;
