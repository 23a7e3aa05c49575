// An STS3215 or an SCS0009 as it leaves the factory, with the habits that catch drivers out.
import { INSTRUCTION } from "../drivers/bus-packet.ts";
import {
  COARSE_SPEED,
  type FeetechRegister,
  FT_SCS,
  LOAD_MAGNITUDE,
  OVERLOAD_ERROR,
  PHASE,
  type Series,
  STS,
} from "../drivers/feetech-packet.ts";
import { BusServoEmulator, type Outcome } from "./bus-servo.ts";
import { DEVICE_TICK, type Shaft, type Transmit } from "./shaft.ts";

/** The speed limits give the datasheets' speeds with no load. */
const FACTORY = {
  STS: { modelMajor: 9, modelMinor: 3, maxPosition: 4095, phase: 12, angleResolution: 1, speedLimit: 62 },
  SCS: { bigEndian: 1, modelMajor: 5, modelMinor: 4, minPosition: 20, maxPosition: 1003, phase: 8, speedLimit: 40 },
};
const MEMORY_SIZE = 87;
/** the addresses that can be written, the last excluded */
const WRITABLE = [5, 56];
/** s at full load before the protection acts */
const PROTECTION_TIME = 2;
/** s for which it is deaf after power comes. The maker gives no figure. */
const START_UP_TIME = 0.2;
/** 1/s */
const POSITION_GAIN = 80;

export class FeetechEmulator extends BusServoEmulator<FeetechRegister> {
  /** s until it listens. On a new bench, where the arm is still propped up, it has long been on. */
  startUp: number;
  private readonly series: Series;
  private readonly shaft: Shaft;
  private readonly transmit: Transmit;
  /** rad */
  private readonly count: number;
  /** s at full load */
  private overloaded = 0;

  constructor(series: Series, shaft: Shaft, transmit: Transmit, id = "1") {
    super(FT_SCS, series.registers, MEMORY_SIZE, Number(id));
    this.series = series;
    this.shaft = shaft;
    this.transmit = transmit;
    this.count = series.travel / series.counts;
    this.startUp = shaft.servo.power === "parked" ? 0 : START_UP_TIME;
    // The goal starts at 0, far from where the shaft is.
    this.setAll({ ...FACTORY[series.name], id: Number(id), responseLevel: 1 });
    shaft.countWithinTurn(-Math.PI);
  }

  override receive(bytes: Uint8Array): void {
    if (this.startUp > 0) return;
    this.measure();
    super.receive(bytes);
  }

  tick(): void {
    const { shaft } = this;
    const { motorTorque, rotor } = shaft.servo.plant;
    this.startUp -= DEVICE_TICK;
    const on = this.get("torqueEnable") === 1 && !(this.get("status") & OVERLOAD_ERROR);
    const load = on ? Math.abs(motorTorque) / rotor.torqueLimit : 0;
    this.set("presentLoad", Math.round(1000 * load) + (motorTorque < 0 ? LOAD_MAGNITUDE + 1 : 0));
    this.overloaded = load > 0.8 ? this.overloaded + DEVICE_TICK : 0;
    if (this.overloaded > PROTECTION_TIME) this.set("status", this.get("status") | OVERLOAD_ERROR);
    if (!on) shaft.release();
    else if (shaft.servo.power !== "on") shaft.servo.engage();
    // A goal beyond the limits is not refused: the servo goes to the limit.
    const [lowest, highest] = [this.get("minPosition"), this.get("maxPosition")];
    const goal = highest ? Math.min(Math.max(this.get("goalPosition"), lowest), highest) : this.get("goalPosition");
    const angle = shaft.reference + (goal - this.position(shaft.reference)) * this.count;
    shaft.chase({ angle, velocity: 0, torque: 0 }, POSITION_GAIN, this.speed() * this.count);
  }

  /** It reports no mistake in a request. */
  protected respond(id: number, instruction: number, outcome: Outcome, broadcast: boolean): void {
    const asked = instruction === INSTRUCTION.ping || instruction === INSTRUCTION.read;
    if (broadcast || typeof outcome !== "object" || !(asked || this.get("responseLevel"))) return;
    this.transmit(FT_SCS.encode(id, this.get("status"), outcome));
  }

  protected write(address: number, data: Buffer): Outcome {
    if (address < WRITABLE[0] || address + data.length > WRITABLE[1]) return "no such address";
    this.memory.set(data, address);
    // A goal switches the torque on, and ends the overload protection.
    const [goal] = this.map.table.goalPosition;
    if (address <= goal && address + data.length > goal) {
      this.setAll({ torqueEnable: 1, status: this.get("status") & ~OVERLOAD_ERROR });
    }
    return [];
  }

  /** counts a second in one unit of speed */
  private speedUnit(): number {
    return this.series === STS && !(this.get("phase") & PHASE.fineSpeed) ? COARSE_SPEED : 1;
  }

  /** counts a second, at most */
  private speed(): number {
    const speed = Math.abs(this.get("goalSpeed")) * this.speedUnit();
    const full = speed === 0 && this.get("phase") & PHASE.zeroIsFullSpeed;
    return Math.min(full ? Infinity : speed, this.get("speedLimit") * COARSE_SPEED);
  }

  /** counts, as its sensor gives them: an encoder wraps, and a potentiometer ends */
  private position(angle: number): number {
    const { counts } = this.series;
    const position = angle / this.count + counts / 2;
    if (this.series !== STS) return Math.min(Math.max(position, 0), counts - 1);
    return this.get("phase") & PHASE.countsTurns ? position : position - counts * Math.floor((position + 0.5) / counts);
  }

  private measure(): void {
    this.set("presentPosition", Math.round(this.position(this.shaft.angleNow())));
    this.set("presentSpeed", Math.round(this.shaft.velocity / this.count / this.speedUnit()));
  }
}
