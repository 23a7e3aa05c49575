import { KERNELS_BASE64 as PLANE_BASE64 } from "./binary.generated.ts";
import { KERNELS_BASE64 as SOLID_BASE64 } from "./solid.generated.ts";

/** The functions of assembly/, where each is described. A boolean comes back as 0 or 1. A solid's module lacks the surrogate's. */
export interface Kernels {
  factorise(): number;
  substitute(): void;
  beginSystem(): void;
  solveSystem(): void;
  advanceMotion(): void;
  measureMotion(): void;
  rememberMidpoint(): void;
  assembleElements(): void;
  advanceStress(): void;
  evaluateLaws(): void;
  predictReduced(): void;
  solveReduced(): number;
  advanceReduced(): void;
  respondReduced(): void;
  measureReduced(): void;
  addAxialLoad(): void;
  measureAxial(): void;
  measureTendon(): void;
  differentiateTendon(withHessian: boolean): void;
  measureChamber(): void;
  differentiateChamber(): void;
}

/** Values for the kernels' variables, by name: an array is copied in and the variable gets its address. */
export type Layout = Readonly<Record<string, Float64Array | Int32Array | number>>;

/** The kernels with a memory of their own. The arrays of `data` are views of that memory, which never grows. */
export interface Workspace<Data extends Layout> {
  readonly kernels: Kernels;
  readonly data: Data;
}

const PAGE_BYTES = 65536;
const CACHE_LINE_BYTES = 64;

const BINARIES = { plane: PLANE_BASE64, solid: SOLID_BASE64 };
const compiled: Partial<Record<keyof typeof BINARIES, WebAssembly.Module>> = {};

export function createWorkspace<Data extends Layout>(
  layout: Data,
  kind: keyof typeof BINARIES = "plane",
): Workspace<Data> {
  compiled[kind] ??= new WebAssembly.Module(decode(BINARIES[kind]));
  const { exports } = new WebAssembly.Instance(compiled[kind]);
  const memory = exports.memory as WebAssembly.Memory;
  const room = (value: Layout[string]): number =>
    typeof value === "number" ? 0 : Math.ceil(value.byteLength / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;

  let address = memory.buffer.byteLength;
  memory.grow(Math.ceil(Object.values(layout).reduce((sum: number, value) => sum + room(value), 0) / PAGE_BYTES));
  const data: Record<string, Layout[string]> = { ...layout };
  for (const [name, value] of Object.entries(layout)) {
    (exports[name] as WebAssembly.Global).value = typeof value === "number" ? value : address;
    if (typeof value === "number") continue;
    const view = new (value instanceof Float64Array ? Float64Array : Int32Array)(memory.buffer, address, value.length);
    view.set(value);
    data[name] = view;
    address += room(value);
  }
  return { kernels: exports as unknown as Kernels, data: data as Data };
}

/** With `Uint8Array.from`, this would be a large part of a command's start. */
function decode(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** One view of arrays that follow each other in a workspace, so that one copy saves them all. */
export function spanOf(arrays: readonly Float64Array[]): Float64Array {
  const [first, last] = [arrays[0], arrays[arrays.length - 1]];
  const bytes = last.byteOffset + last.byteLength - first.byteOffset;
  return new Float64Array(first.buffer, first.byteOffset, bytes / Float64Array.BYTES_PER_ELEMENT);
}

/** Part of a layout: arrays of one length, by their names. */
export function zeros<Name extends string>(names: readonly Name[], length: number): Record<Name, Float64Array> {
  return Object.fromEntries(names.map((name) => [name, new Float64Array(length)])) as Record<
    Name,
    Float64Array<ArrayBuffer>
  >;
}
