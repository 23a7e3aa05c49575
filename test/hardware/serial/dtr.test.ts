// No port here has modem lines, so this holds what `serialport` is asked for. In @serialport/bindings-cpp,
// serialport_win.cpp raises DTR on opening if `hupcl` is set, and serialport_unix.cpp then drops it on closing.
import { expect, onTestFinished, test, vi } from "vitest";
import { openPort } from "../../../hardware/serial/port.ts";

const ports = vi.hoisted(() => []);

vi.mock("serialport", async () => {
  const { EventEmitter } = await import("node:events");
  class SerialPort extends EventEmitter {
    isOpen = true;
    options: object;
    set = vi.fn((_, done) => done());
    open = (done) => done();
    constructor(options: object) {
      super();
      this.options = options;
      ports.push(this);
    }
  }
  return { SerialPort };
});

async function openOn(platform: string) {
  const real = process.platform;
  Object.defineProperty(process, "platform", { value: platform });
  vi.useFakeTimers();
  onTestFinished(() => {
    vi.useRealTimers();
    Object.defineProperty(process, "platform", { value: real });
  });
  await openPort("COM3", 115_200, { data() {}, failed() {} });
  return ports.at(-1);
}

test.for(["win32", "linux", "darwin"])("on %s, a board that is sending is not reset", async (platform) => {
  const port = await openOn(platform);
  vi.advanceTimersByTime(100);
  port.emit("data", Buffer.from("0.5\n"));
  vi.advanceTimersByTime(5000);
  expect(port.options).toMatchObject({ hupcl: false });
  expect(port.set.mock.calls.filter(([lines]) => "dtr" in lines)).toEqual([]);
});

test("on Windows, DTR is raised once for a board that waits for it", async () => {
  const port = await openOn("win32");
  vi.advanceTimersByTime(500);
  expect(port.set).toHaveBeenCalledWith({ dtr: true, rts: false }, expect.any(Function));
  vi.advanceTimersByTime(5000);
  expect(port.set).toHaveBeenCalledOnce();
});
