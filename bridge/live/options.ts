// What `softarm run` can be told. Only types, so that declaring the command loads nothing.
import type { EngineKind } from "../../twin/engine/engine.ts";

/** How to reach a broker. */
export interface BrokerOptions {
  /** mqtt://, mqtts://, ws:// or wss://; without it, an embedded broker starts */
  readonly broker?: string;
  readonly username?: string;
  /** For that broker, or the one that the embedded broker demands, from a client of any user name. */
  readonly password?: string;
  /** PEM files: the authority to trust, and this client's certificate and key */
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

/** The names are those that Commander gives the flags. */
export interface RunOptions extends BrokerOptions {
  /** a model file or a built-in name */
  readonly model: string;
  /** `simulated` (the default), `mqtt` or `serial:PATH` */
  readonly source?: string;
  /** one arm for each; `arm` by default */
  readonly id?: readonly string[];
  readonly engine?: EngineKind;
  /** where the embedded broker listens: 127.0.0.1 by default */
  readonly host?: string;
  /** its port, 0 for any; by default 1883, or any free one if that is taken */
  readonly brokerPort?: number;
  readonly allowMotion?: boolean;
  /** a file for the inputs, which `replay` reproduces */
  readonly record?: string;
  /** Hz, of the `shape` topic; 0 for none */
  readonly shapeRate?: number;
  /** An alarm is raised above these: strain, N·m, m/s. */
  readonly alarmStrain?: number;
  readonly alarmTorque?: number;
  readonly alarmTipSpeed?: number;
  /** Show no live values on the terminal. */
  readonly quiet?: boolean;
}

/** Twins that are running. */
export interface Run {
  /** How a client on this machine reaches the broker. The address holds no password. */
  readonly broker: BrokerOptions & { readonly broker: string };
  readonly ids: readonly string[];
  /** Settles once the run has ended: resolves after `close`, rejects if it failed by itself. */
  readonly done: Promise<void>;
  /** Brings any move to a controlled stop, says `offline`, and frees everything. It may be called twice. */
  close(): Promise<void>;
}
