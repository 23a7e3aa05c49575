// A fill-reducing order: greedy minimum fill on the quotient graph, whose cliques start as the elements.
import { Heap } from "./heap.ts";

/** Which nodes share an element, and so an entry of the matrix. */
export interface Connectivity {
  readonly nodeCount: number;
  readonly nodesPerElement: number;
  /** [elements × nodes per element] */
  readonly elements: Int32Array;
}

/** Nodes that have the same neighbours, and are eliminated together. It is spent once `nodes` is empty. */
interface Group {
  readonly id: number;
  nodes: number[];
  cliques: Clique[];
  /** The fill that eliminating it would make. */
  score: number;
  seen: number;
}

interface Clique {
  readonly id: number;
  members: Group[];
  absorbed: boolean;
  /** For a clique that an elimination left: the nodes eliminated, and the earlier cliques that it absorbed. */
  readonly pivots: number[];
  readonly children: Clique[];
}

interface Candidate {
  readonly group: Group;
  readonly score: number;
  readonly tie: number;
}

/** A greedy order turns on how ties fall, so small meshes get several tries: this many nodes' worth in all. */
const TRIED_NODES = 6000;
const MOST_TRIES = 6;

/** The nodes that are not `held`, in an order that keeps the Cholesky factor sparse. The same every time. */
export function eliminationOrder(connectivity: Connectivity, held: ReadonlySet<number>): number[] {
  const tries = Math.min(Math.ceil(TRIED_NODES / connectivity.nodeCount), MOST_TRIES);
  const eliminations = Array.from({ length: tries }, (_, seed) => new Elimination(connectivity, held, seed));
  return eliminations.reduce((best, next) => (next.cost < best.cost ? next : best)).postorder();
}

class Elimination {
  /** Updates of 2 × 2 blocks that a factorisation in this order takes. */
  cost = 0;
  private readonly roots: Clique[] = [];
  private readonly queue = new Heap<Candidate>((a, b) => a.score < b.score || (a.score === b.score && a.tie < b.tie));
  private readonly seed: number;
  private cliqueCount = 0;
  private visit = 0;

  constructor({ nodeCount, nodesPerElement, elements }: Connectivity, held: ReadonlySet<number>, seed: number) {
    this.seed = seed;
    const groups = Array.from({ length: nodeCount }, (_, id): Group => {
      return { id, nodes: held.has(id) ? [] : [id], cliques: [], score: NaN, seen: 0 };
    });
    for (let i = 0; i < elements.length; i += nodesPerElement) {
      const members = Array.from(elements.subarray(i, i + nodesPerElement), (node) => groups[node]);
      this.addClique(members.filter(isLive), [], []);
    }
    this.mergeAndScore(groups.filter(isLive));
    for (let next = this.queue.pop(); next; next = this.queue.pop()) {
      if (isLive(next.group) && next.score === next.group.score) this.eliminate(next.group);
    }
  }

  /** Each subtree's nodes side by side, its largest child last: near in memory, and ready to join in supernodes. */
  postorder(): number[] {
    const reversed: number[] = [];
    const pending = [...this.roots];
    for (let clique = pending.pop(); clique; clique = pending.pop()) {
      for (const node of clique.pivots) reversed.push(node);
      pending.push(...clique.children);
    }
    return reversed.reverse();
  }

  private addClique(members: Group[], pivots: number[], children: Clique[]): Clique {
    const clique: Clique = { id: this.cliqueCount++, members, absorbed: false, pivots, children };
    for (const member of members) member.cliques = [clique, ...member.cliques.filter(({ absorbed }) => !absorbed)];
    return clique;
  }

  private eliminate(pivot: Group): void {
    const pivots = pivot.nodes;
    pivot.nodes = [];
    const reach = [...new Set(pivot.cliques.flatMap(({ members }) => members.filter(isLive)))];
    for (const clique of pivot.cliques) clique.absorbed = true;
    const children = pivot.cliques.filter((clique) => clique.pivots.length > 0).reverse();
    const clique = this.addClique(reach, pivots, children);
    if (reach.length === 0) this.roots.push(clique);

    const degree = reach.reduce((sum, { nodes }) => sum + nodes.length, 0);
    for (let below = degree; below < degree + pivots.length; below++) this.cost += (below * (below + 3)) / 2;
    this.mergeAndScore(reach);
  }

  private mergeAndScore(groups: Group[]): void {
    const byCliques = new Map<number, Group>();
    for (const group of groups) {
      const hash = group.cliques.reduce((sum, { id }) => (Math.imul(sum, 40503) + id) & 0x3fffffff, 1);
      const twin = byCliques.get(hash);
      if (twin?.cliques.length === group.cliques.length && twin.cliques.every((c, i) => c === group.cliques[i])) {
        twin.nodes.push(...group.nodes);
        group.nodes = [];
      } else byCliques.set(hash, group);
    }
    for (const group of groups.filter(isLive)) {
      group.score = this.fill(group);
      const tie = this.seed === 0 ? group.id : Math.imul(group.id + 1, Math.imul(this.seed, 0x9e3779b1) | 1);
      this.queue.push({ group, score: group.score, tie });
    }
  }

  /** The pairs of a group's neighbours that share none of its cliques: about the fill that eliminating it makes. */
  private fill(group: Group): number {
    group.seen = ++this.visit;
    let degree = 0;
    let joined = 0;
    for (const { members } of group.cliques) {
      let fresh = 0;
      let met = 0;
      for (const member of members) {
        if (member.seen !== this.visit) fresh += member.nodes.length;
        else if (member !== group) met += member.nodes.length;
        member.seen = this.visit;
      }
      degree += fresh;
      joined += (fresh * (fresh - 1)) / 2 + fresh * met;
    }
    return (degree * (degree - 1)) / 2 - joined;
  }
}

function isLive(group: Group): boolean {
  return group.nodes.length > 0;
}
