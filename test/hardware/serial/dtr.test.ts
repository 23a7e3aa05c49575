// No port here has modem lines, so this holds what `serialport` is asked for. In @serialport/bindings-cpp,
// serialport_win.cpp raises DTR only if `hupcl` is set, and serialport_unix.cpp then drops it on closing.
import { expect, test, vi } from "vitest";
import { openPort } from "../../../hardware/serial/port.ts";

const opened = vi.hoisted(() => [] as object[]);

vi.mock("serialport", () => ({
  SerialPort: class {
    constructor(options: object) {
      opened.push(options);
    }
    open(done: (error: Error) => void) {
      done(new Error("File not found"));
    }
  },
}));

test.for([
  ["win32", true],
  ["linux", false],
  ["darwin", false],
] as const)("on %s, DTR is high while the port is open, and hupcl is %s", async ([platform, hupcl], context) => {
  const real = process.platform;
  Object.defineProperty(process, "platform", { value: platform });
  context.onTestFinished(() => void Object.defineProperty(process, "platform", { value: real }));
  await expect(openPort("COM3", 115_200, { data() {}, failed() {} })).rejects.toThrow(/no serial port/);
  expect(opened.at(-1)).toMatchObject({ hupcl });
});
