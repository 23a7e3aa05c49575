import { AVRTimer, PinState, timer1Config } from "avr8js";
import { Board, ICR1, OCR1A, OCR1B } from "./board.ts";

/** The gearmotor that config.h describes. */
const [COUNTS_PER_TURN, STALL_TORQUE, NO_LOAD_SPEED] = [6400, 3.3, 10.5];

/** The board with a DC motor on an H-bridge, and a quadrature encoder. */
export class GearmotorBoard extends Board {
  /** Heavier than config.h believes, and with friction that it knows nothing of. */
  static readonly rotor = { inertia: 0.012, dryFriction: 0.05, viscousFriction: 0.005, torqueLimit: 10 };
  /** The motor's wires are swapped. */
  reversed = false;
  private counts = this.count();
  private edges = 0;
  /** The duty, the cycle since which it has held, and its integral over the cycles of this step before that. */
  private pwm = { duty: 0, since: 0, integral: 0 };

  constructor(...parts: ConstructorParameters<typeof Board>) {
    super(...parts);
    // The firmware writes this byte last.
    this.cpu.writeHooks[OCR1B] = () => void this.cpu.addClockEvent(() => this.integrateDuty(), 1);
  }

  /** From the PWM timer's registers: emulating its every count would be ten times as slow. `watchPins` checks it. */
  get duty() {
    return (this.register(OCR1A) - this.register(OCR1B)) / this.register(ICR1);
  }

  /** Emulates the PWM timer from now on, and returns a way to measure the mean of D9 less D10 over a millisecond. */
  watchPins() {
    new AVRTimer(this.cpu, timer1Config);
    const level = (pin: number) => Number(this.portB.pinState(pin) === PinState.High);
    return () => {
      let sum = 0;
      for (let count = 0; count < 4000; count++) {
        this.runFor(4);
        sum += level(1) - level(2);
      }
      return sum / 4000;
    };
  }

  protected advance(cycles: number) {
    const { plant } = this;
    this.integrateDuty();
    const meanDuty = this.pwm.integral / cycles;
    this.pwm.integral = 0;
    // The arm is propped up until the bridge is first switched on.
    if (!this.enabled) plant.stepLocked();
    else if (!this.supplied) plant.step(0, 0);
    else plant.step((this.reversed ? -1 : 1) * STALL_TORQUE * meanDuty, STALL_TORQUE / NO_LOAD_SPEED);
    const turned = this.count() - this.counts;
    this.counts += turned;
    for (let edge = 0; edge < Math.abs(turned); edge++) {
      this.runFor(cycles / Math.abs(turned) / 2);
      this.edges += Math.sign(turned);
      this.portD.setPin(2, ((this.edges + 1) & 2) !== 0);
      this.portD.setPin(3, (this.edges & 2) !== 0);
      this.runFor(cycles / Math.abs(turned) / 2);
    }
    if (turned === 0) this.runFor(cycles);
  }

  private integrateDuty() {
    const { duty, since, integral } = this.pwm;
    const { cycles } = this.cpu;
    this.pwm = { duty: this.duty || 0, since: cycles, integral: integral + duty * (cycles - since) };
  }

  private count() {
    return Math.round((this.plant.angle / (2 * Math.PI)) * COUNTS_PER_TURN);
  }
}
