// What Dashboard 2.0 gives to the script of a template widget.

export interface Ref<Value> {
  value: Value;
}

/** The part of Vue that the widgets use. The dashboard puts all of it on the window. */
interface VueApi {
  shallowRef<Value>(value: Value): Ref<Value>;
  shallowReactive<Value extends object>(value: Value): Value;
  computed<Value>(get: () => Value): Readonly<Ref<Value>>;
  watch<Value>(get: () => Value, changed: (value: Value, former: Value) => void): void;
  nextTick(hook: () => void): void;
  onMounted(hook: () => void): void;
  onUnmounted(hook: () => void): void;
}

export const vue = (window as unknown as { Vue: VueApi }).Vue;

export interface PageMessage<Payload = unknown> {
  readonly topic: string;
  readonly arm?: string;
  readonly payload?: Payload;
  /** Set by a Catch node. */
  readonly error?: { readonly message: string };
}

/** The widget's Vue component. */
export interface Host {
  readonly id: string;
  readonly $refs: Record<string, unknown>;
  readonly $socket: {
    readonly connected: boolean;
    on(event: string, listener: (message: never) => void): void;
    off(event: string, listener: (message: never) => void): void;
  };
  /** Sends a message out of the template node. */
  send(message: PageMessage): void;
}

/** What a widget's markup can use, by name. */
export type Bindings = Record<string, unknown>;

/** Hears every message of a topic that enters the template node, where Vue's `msg` would keep only the latest. */
export function onMessage<Payload>(
  host: Host,
  topic: string,
  hear: (payload: Payload, message: PageMessage) => void,
): void {
  const event = `msg-input:${host.id}`;
  const listener = (message: PageMessage<Payload>): void => {
    if (message.topic === topic) hear(message.payload as Payload, message);
  };
  vue.onMounted(() => host.$socket.on(event, listener));
  vue.onUnmounted(() => host.$socket.off(event, listener));
}

/** Calls `work` now and at each period, for as long as the widget is on the page. */
export function every(periodMs: number, work: () => void): void {
  let timer: number;
  vue.onMounted(() => {
    timer = window.setInterval(work, periodMs);
    work();
  });
  vue.onUnmounted(() => window.clearInterval(timer));
}

/** Gives a getter of what `create` makes of the element with this `ref`, while the widget is on the page. */
export function useOn<Part extends { dispose(): void }>(
  host: Host,
  ref: string,
  create: (element: HTMLElement) => Part,
): () => Part | undefined {
  let part: Part | undefined;
  vue.onMounted(() => {
    part = create(host.$refs[ref] as HTMLElement);
  });
  vue.onUnmounted(() => part?.dispose());
  return () => part;
}
