import { AVREEPROM, AVRTimer, EEPROMMemoryBackend, PinState, timer1Config } from "avr8js";
import { As5600 } from "./as5600.ts";
import { Board, HERTZ, OCR1A, TCCR1A } from "./board.ts";

const TURN = 2 * Math.PI;
/** A digital servo that is weaker, slower and softer than config.h believes: N·m, rad/s, rad, and µs in all. */
const [STALL_TORQUE, NO_LOAD_SPEED, PROPORTIONAL_BAND, DEAD_BAND] = [1.7, 6, 0.11, 5];
/** s: the derivative time of its own loop */
const DERIVATIVE_TIME = 0.01;
/** s between pulses, and the bit that puts them on D9 */
const [FRAME, COM1A1] = [0.02, 0x80];
/** The timer's count, whose high byte is latched when its low byte is read. */
const TCNT1 = 0x84;
/** s: the sensor's slowest filter, which it starts with */
const SENSOR_LAG = 0.001;

/** µs from the middle, as the servo's potentiometer reads an angle: not quite to scale, and not quite straight. */
const potentiometer = (angle: number) => (2000 / Math.PI) * (0.96 * angle + 0.012 * angle ** 2);

/** The board with a hobby servo on a switched supply, an AS5600 on the pivot, and a button. */
export class ServoBoard extends Board {
  static readonly rotor = { inertia: 0.005, dryFriction: 0.08, viscousFriction: 0.005, torqueLimit: 10 };
  readonly sensor = new As5600(this.cpu);
  readonly eeprom = new EEPROMMemoryBackend(1024);
  /** rad, that the sensor reads when the arm is level: it wraps 10° above that */
  magnetAngle = TURN - 0.175;
  /** Whether longer pulses turn the servo against the sensor's count. */
  reversed = false;
  /** The arm is propped up until the servo is first switched on. */
  propped = true;
  /** The width (µs) of each pulse that reached a servo with a supply. */
  readonly pulses: number[] = [];
  /** µs: the last of them, which a digital servo keeps for as long as it has a supply */
  private command?: number;
  private watchesPin = false;
  private sinceFrame = 0;

  constructor(...parts: ConstructorParameters<typeof Board>) {
    super(...parts);
    new AVREEPROM(this.cpu, this.eeprom);
    this.press(false);
    this.cpu.readHooks[TCNT1] = () => {
      this.cpu.dataView.setUint16(TCNT1, (this.cpu.cycles % (FRAME * HERTZ)) / 8, true);
      return this.cpu.data[TCNT1];
    };
  }

  get ledLit() {
    return this.portB.pinState(5) === PinState.High;
  }

  press(pressed: boolean) {
    this.portD.setPin(4, !pressed);
  }

  /** Takes pulses from D9 and an emulated timer, instead of from its registers. Gives their starts (s). */
  watchPin() {
    new AVRTimer(this.cpu, timer1Config);
    this.watchesPin = true;
    const starts: number[] = [];
    let high = false;
    this.portB.addListener(() => {
      if (high === (this.portB.pinState(1) === PinState.High)) return;
      high = !high;
      if (high) starts.push(this.cpu.cycles / HERTZ);
      else this.takePulse(1e6 * (this.cpu.cycles / HERTZ - starts.at(-1)));
    });
    return starts;
  }

  protected advance(cycles: number) {
    const { plant } = this;
    this.propped &&= !this.enabled;
    if (!this.enabled || !this.supplied) this.command = undefined;
    if (this.propped) plant.stepLocked();
    else if (this.command === undefined) plant.step(0, 0);
    else plant.step(STALL_TORQUE * this.duty(), STALL_TORQUE / NO_LOAD_SPEED);
    const sensed = plant.angle - SENSOR_LAG * plant.velocity + this.magnetAngle;
    this.sensor.count = Math.round((sensed / TURN) * 4096) & 0xfff;
    this.runFor(cycles);
    if (!this.watchesPin) this.readTimer();
  }

  /** The timer takes its width at the start of a frame, and the servo knows it when the pulse has ended. */
  private readTimer() {
    this.sinceFrame += this.plant.timeStep;
    if (this.sinceFrame < FRAME - 1e-9) return;
    this.sinceFrame = 0;
    const width = (this.register(OCR1A) + 1) / 2;
    if (this.cpu.data[TCCR1A] & COM1A1) this.cpu.addClockEvent(() => this.takePulse(width), (width * HERTZ) / 1e6);
  }

  private takePulse(width: number) {
    if (!this.enabled || !this.supplied) return;
    this.command = width;
    this.pulses.push(width);
  }

  private duty() {
    const way = this.reversed ? -1 : 1;
    const error = way * (this.command - 1500) - potentiometer(this.plant.angle);
    if (Math.abs(error) <= DEAD_BAND / 2) return 0;
    const beyond = ((error - (Math.sign(error) * DEAD_BAND) / 2) * Math.PI) / 2000;
    return Math.min(Math.max((beyond - DERIVATIVE_TIME * this.plant.velocity) / PROPORTIONAL_BAND, -1), 1);
  }
}
