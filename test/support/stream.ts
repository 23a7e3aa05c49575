/** Calls `send` with 0, 1, 2 … 500 times a second, as a sensor would, making up for late timers. */
export function streamAt500Hz(send: (index: number) => void) {
  const start = performance.now();
  const stream = { sent: 0, stop: () => clearInterval(timer) };
  const timer = setInterval(() => {
    const due = (performance.now() - start) / 2;
    while (stream.sent <= due) send(stream.sent++);
  }, 1);
  return stream;
}

/** rad of s: to 45° and back every four seconds. */
export const toAndFro = (t: number) => (Math.PI / 4) * Math.sin((Math.PI * t) / 4) ** 4;
