interface Closable {
  close(): unknown;
}

/** Things to be closed, the last first. */
export class DisposableStack {
  private readonly open: Closable[] = [];
  private closing: Promise<void> | undefined;

  add<Thing extends Closable>(thing: Thing): Thing {
    this.open.push(thing);
    return thing;
  }

  /** Closes them all, once, even if some fail; it then rejects with the first failure. */
  close(): Promise<void> {
    this.closing ??= this.closeEach();
    return this.closing;
  }

  private async closeEach(): Promise<void> {
    const failures: unknown[] = [];
    for (const thing of this.open.toReversed()) {
      try {
        await thing.close();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }
}
