// The set-up page's choice of a motor: which port, what it speaks, and its direction and zero.
import { InputError } from "../../../twin/errors.ts";
import type { Limits } from "../../../twin/planning/trajectory.ts";
import { type DeviceSettings, type MotorSettings, settingsAmong } from "../../files/settings.ts";
import type { PortState, Recognition, RequestOf } from "./api.ts";
import { type Command, mayMove } from "./choice.ts";
import type { JobContext } from "./jobs.ts";
import type { PortLink } from "./port-link.ts";
import { type Ports, pathOf } from "./ports.ts";
import type { ReplaceableTwin } from "./replaceable-twin.ts";
import { inPageTerms } from "./wording.ts";

/** Until the twin takes it, a port is only listened to. */
export class MotorChoice {
  private readonly command: Command;
  private readonly twin: ReplaceableTwin;
  private readonly ports: Ports;
  /** The port that was connected last. */
  private path?: string;

  constructor(command: Command, twin: ReplaceableTwin, ports: Ports) {
    this.command = command;
    this.twin = twin;
    this.ports = ports;
  }

  get state(): PortState | undefined {
    const { link, twin } = this;
    if (!link) return undefined;
    const { detail, warning, turnUnknown, zeroLost } = link.motor.link;
    const lost = zeroLost ? "The device has restarted, and lost its zero. Set the zero." : turnUnknown;
    const problems = [detail, warning, !link.isZeroed && lost].filter((problem) => typeof problem === "string");
    return {
      path: link.path,
      device: link.device,
      angle: link.angle,
      ...link.chosen,
      isInUse: twin.arm?.motor === link.motor && !link.hasChanges,
      refusal: this.refusalFor(`serial:${link.path}`, link.motor.drive !== undefined),
      problem: problems.map((problem) => inPageTerms(problem)).join(" ") || undefined,
    };
  }

  /** Why a motor could never be moved by this program. */
  refusalFor(source: string, hasDrive: boolean): string | undefined {
    if (!hasDrive) return "This source only reports angles, so it cannot be moved from here.";
    if (mayMove(this.command, source)) return undefined;
    const cause = this.command.options.allowMotion ? "Motion was allowed for another motor" : "Motion is not allowed";
    return `${cause}, and this page cannot change that. To allow it, end the program and run: softarm setup --allow-motion`;
  }

  requireLink(): PortLink {
    if (!this.link) throw new InputError("No port is connected.");
    return this.link;
  }

  async recognise({ path, asks, address }: RequestOf<"recognise">, context: JobContext): Promise<Recognition> {
    const { protocol } = await this.ports.requireOffered(path);
    const link = this.ports.at(path);
    if (link?.angle !== undefined) return { device: link.device, message: "It is connected." };
    if (protocol) return { device: { protocol }, message: "Its USB id tells what it is." };
    await this.free(path);
    const { recogniseByAsking, recogniseByListening } = await import("./recognise.ts");
    return asks ? recogniseByAsking(path, address, context) : recogniseByListening(path, context);
  }

  /** `earlier` are settings that have been used, the newest first. The port gets the direction and zero that it had. */
  async connect(path: string, device: DeviceSettings, earlier: readonly MotorSettings[]): Promise<void> {
    await this.ports.requireOffered(path);
    const source = `serial:${path}`;
    const { arm, motor } = this.twin.choice;
    const isSame = (known: MotorSettings): boolean =>
      known.source === source &&
      (known.protocol ?? "native") === (device.protocol ?? "native") &&
      known.gearRatio === device.gearRatio &&
      known.angleUnit === device.angleUnit;
    const { sampleRate, direction, zero, minAngle, maxAngle } = [motor, ...earlier].find(isSame) ?? {};
    const settings = { source, sampleRate, ...device, direction, zero, minAngle, maxAngle };
    if (!this.ports.isOpenFor(settings, arm.model)) await this.free(path);
    await this.ports.close(path, pathOf(motor.source));
    await this.ports.open(settings, arm.model);
    this.path = path;
  }

  /** The settings of a port as they are chosen, or with no path those of the simulated motor. */
  settingsFor(path: string | undefined, limits: Limits): MotorSettings {
    const { source = "simulated", sensor } = this.command.options;
    // The simulated sensors are the command line's.
    if (path === undefined)
      return settingsAmong({ source: "simulated", ...(source === "simulated" && { sensor }), ...limits });
    const link = this.requireLink();
    if (link.path !== path) throw new InputError(`${path} is not connected.`);
    link.requireAngle();
    return { source: `serial:${path}`, ...link.device, ...link.chosen, ...limits };
  }

  private get link(): PortLink | undefined {
    return this.ports.at(this.path) ?? this.twin.link;
  }

  /** A port can be open only once, so a twin that has it must wait. */
  private async free(path: string): Promise<void> {
    if (this.twin.link?.path === path) await this.twin.pause();
    await this.ports.closeAt(path);
  }
}
