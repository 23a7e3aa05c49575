/** Lines in a row that it takes to believe in a new layout. */
const QUORUM = 3;

/** Keeps a stream of text to one layout, because a half line often reads as a sample of another. */
export class Layout {
  private usual?: string;
  private others = 0;

  get known(): boolean {
    return this.usual !== undefined;
  }

  admits(layout: string): boolean {
    if (this.known && layout !== this.usual && ++this.others < QUORUM) return false;
    this.usual = layout;
    this.others = 0;
    return true;
  }
}
