// What `softarm run` can be told. Only types, so that declaring the command loads nothing.
import type { EngineKind } from "../../twin/engine/engine.ts";
import type { BrokerOptions } from "../mqtt/address.ts";
import type { DashboardFlags } from "./dashboard/start.ts";
import type { MotionFlags, MotorOptions } from "./motor/options.ts";
import type { Service } from "./runtime/service.ts";

/** The names are those that Commander gives the flags. */
export interface RunOptions extends BrokerOptions, Partial<MotorOptions>, MotionFlags, Partial<DashboardFlags> {
  /** a model file or a built-in name */
  readonly model: string;
  /** one arm for each; `arm` by default */
  readonly id?: readonly string[];
  readonly engine?: EngineKind;
  /** a file from `softarm learn` */
  readonly residual?: string;
  /** the embedded broker's port, 0 for any; by default 1883, or any if that is taken */
  readonly brokerPort?: number;
  /** Whether a simulated motor moves to and fro until its first command; by default, unless `allowMotion`. */
  readonly demoMotion?: boolean;
  readonly dashboard?: boolean;
  /** a file for the inputs, which `replay` reproduces */
  readonly record?: string;
  /** Hz, of the `state` topic; by default every step */
  readonly stateRate?: number;
  /** Hz, of the `shape` topic; 30 by default, 0 for none */
  readonly shapeRate?: number;
  /** s, how far ahead each state predicts the tip; 0.01 by default, 0 for not at all */
  readonly lookAhead?: number;
  /** An alarm is raised above these: strain, N·m, m/s. By default they are the limits of a move, where it has them. */
  readonly alarmStrain?: number;
  readonly alarmTorque?: number;
  readonly alarmTipSpeed?: number;
  /** Show no live values on the terminal. */
  readonly quiet?: boolean;
}

/** Twins that are running. `close` brings any move to a controlled stop, and says `offline`. */
export interface Run extends Service {
  /** The broker's address, with no password in it. */
  readonly brokerUrl: string;
  /** The page's address, with `dashboard`. */
  readonly dashboardUrl?: string;
}
