import { AVRIOPort, AVRTWI, type CPU, PinState, portCConfig, type TWIEventHandler, twiConfig } from "avr8js";
import { HERTZ } from "./board.ts";

/** From the data sheets of the AS5600 and the ATmega328P. */
const [ADDRESS, STATUS, RAW_ANGLE, MAGNET_DETECTED, MAGNET_TOO_WEAK] = [0x36, 0x0b, 0x0c, 0x20, 0x10];
const [SDA, SCL, TWEN, TWINT, NO_STATE] = [4, 5, 0x04, 0x80, 0xf8];

/** An AS5600 on the chip's TWI bus, with what can go wrong there. Each transfer takes its time on the wire. */
export class As5600 implements TWIEventHandler {
  count = 0;
  hasMagnet = true;
  connected = true;
  /** Clock pulses until it lets go of SDA; Infinity for a short to ground. */
  holdsDataLine = 0;
  /** What it adds to its next readings. */
  readonly damage: number[] = [];
  /** Registers that were written, of which 0xFF would burn its settings in. */
  readonly written: number[] = [];
  readonly twi: AVRTWI;
  private readonly cpu: CPU;
  private readonly port: AVRIOPort;
  private pointer?: number;
  private latched = 0;

  constructor(cpu: CPU) {
    this.cpu = cpu;
    this.twi = new AVRTWI(cpu, twiConfig, HERTZ);
    this.twi.eventHandler = this;
    this.port = new AVRIOPort(cpu, portCConfig);
    this.port.setPin(SDA, true);
    this.port.addListener(() => {
      if (this.port.pinState(SCL) === PinState.Low && this.holdsDataLine > 0) this.holdsDataLine--;
      this.port.setPin(SDA, this.holdsDataLine === 0);
    });
    this.resetWhenDisabled();
  }

  start() {
    // The chip waits for ever for a bus that is not free.
    this.port.setPin(SDA, this.holdsDataLine === 0);
    if (this.holdsDataLine === 0) this.after(1, () => this.twi.completeStart());
  }

  stop() {
    this.after(1, () => this.twi.completeStop());
  }

  connectToSlave(address: number, write: boolean) {
    if (write) this.pointer = undefined;
    else this.latched = (this.count + (this.damage.shift() ?? 0)) & 0xfff;
    this.after(9, () => this.twi.completeConnect(this.connected && address === ADDRESS));
  }

  writeByte(value: number) {
    if (this.pointer === undefined) this.pointer = value;
    else this.written.push(this.pointer++);
    this.after(9, () => this.twi.completeWrite(true));
  }

  readByte() {
    const raw = this.hasMagnet ? this.latched : 0;
    const status = this.hasMagnet ? MAGNET_DETECTED : MAGNET_TOO_WEAK;
    const value = { [STATUS]: status, [RAW_ANGLE]: raw >> 8, [RAW_ANGLE + 1]: raw & 0xff }[this.pointer++] ?? 0;
    this.after(9, () => this.twi.completeRead(value));
  }

  private after(bits: number, complete: () => void) {
    this.cpu.addClockEvent(complete, (bits * HERTZ) / this.twi.sclFrequency);
  }

  /** Clearing TWEN ends any transfer on the chip, and not in avr8js. */
  private resetWhenDisabled() {
    const { cpu, twi } = this;
    const write = cpu.writeHooks[twiConfig.TWCR];
    cpu.writeHooks[twiConfig.TWCR] = (value, ...rest) => {
      if (!(value & TWEN)) {
        Object.assign(twi, { busy: false });
        cpu.data[twiConfig.TWSR] = NO_STATE;
        cpu.data[twiConfig.TWCR] &= ~TWINT;
      }
      return write(value, ...rest);
    };
  }
}
