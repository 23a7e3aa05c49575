// SimpleFOC 2.3.4 with the whole motor interface and a monitor, starting as its examples do: in torque mode.
import { DEVICE_TICK, type Device, type Shaft, type Transmit } from "./shaft.ts";

const BOOT = ["MOT: Init", "MOT: Align sensor.", "MOT: PP check: OK!", "MOT: Zero elec. angle: 4.21", "MOT: Ready."];
/** The buffer is wiped when it fills, and the rest of the line is then run as a command. */
const BUFFER = 20;
const MODES = ["torque", "vel", "angle"];
const ANGLE_MODE = 2;
/** 1/s and rad/s */
const ANGLE_GAIN = 40;
const VELOCITY_LIMIT = 20;

export class SimpleFocEmulator implements Device {
  /** Its meaning follows the mode, and a change of mode leaves it as it was. */
  target = 0;
  mode = 0;
  enabled = true;
  readonly #shaft: Shaft;
  readonly #transmit: Transmit;
  readonly #id: string;
  #verbosity = 2;
  #line = "";

  constructor(shaft: Shaft, transmit: Transmit, id = "M") {
    this.#shaft = shaft;
    this.#transmit = transmit;
    this.#id = id;
    for (const line of BOOT) this.#print(line);
  }

  receive(bytes: Uint8Array): void {
    for (const character of Buffer.from(bytes).toString("latin1")) {
      if (character === "\r" && this.#verbosity === 2) this.#print("Warn: \\r detected! ");
      if (character === "\r" || character === "\n") this.#obey(this.#line);
      this.#line = /[\r\n]/.test(character) || this.#line.length === BUFFER - 1 ? "" : this.#line + character;
    }
  }

  tick(): void {
    const shaft = this.#shaft;
    // Only the angle mode is a position loop. In the others, any target but zero runs the motor away.
    const active = this.enabled && (this.mode === ANGLE_MODE || this.target !== 0);
    if (active && shaft.servo.power !== "on") shaft.servo.engage();
    if (!active) shaft.release();
    const angle = this.mode === ANGLE_MODE ? this.target : shaft.reference + 100 * this.target * DEVICE_TICK;
    shaft.chase({ angle, velocity: 0, torque: 0 }, ANGLE_GAIN, VELOCITY_LIMIT * shaft.gearRatio);
    this.#print([shaft.velocity, shaft.angle].map((value) => value.toFixed(4)).join("\t"));
  }

  #print(line: string): void {
    this.#transmit(`${line}\r\n`);
  }

  #obey(line: string): void {
    if (/^@[0-3]$/.test(line)) {
      this.#verbosity = Number(line[1]);
      this.#reply("@", "Verb:", this.#verbosity === 3 ? "machine" : "on!");
    } else if (line[0] === this.#id) {
      this.#obeyMotor(line.slice(1));
    }
  }

  #obeyMotor(command: string): void {
    const [id, setting] = [this.#id, command.slice(1)];
    if (/^([\d+-]|$)/.test(command)) {
      if (command) this.target = Number.parseFloat(command) || 0;
      this.#reply(id, "Target: ", this.target.toFixed(3));
    } else if (command[0] === "E") {
      if (setting) this.enabled = setting !== "0";
      this.#reply(`${id}E`, "Status: ", String(Number(this.enabled)));
    } else if (command[0] === "C" && /^[0-2]?$/.test(setting)) {
      if (setting) this.mode = Number(setting);
      this.#reply(`${id}C`, "Motion:", MODES[this.mode]);
    } else {
      this.#reply(id, "", "err");
    }
  }

  #reply(letters: string, label: string, value: string): void {
    if (this.#verbosity > 0) this.#print(["", label, letters][this.#verbosity - 1] + value);
  }
}
