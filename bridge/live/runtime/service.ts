/** Something that runs until it is closed. */
export interface Service {
  /** Settles once it has ended: resolves after `close`, rejects if it failed by itself. */
  readonly done: Promise<void>;
  /** Frees everything. It may be called twice. */
  close(): Promise<void>;
}
