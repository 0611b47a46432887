// The leaves at which a list decoder stops its descent. Each extends every path by a whole word of its own short code.
import { HISTORY_BITS, takesIn } from '../../code/precoder.js';
import { range, Recent } from '../../link/tools.js';

const LeafKind = {
  /** So few words that each is scored: a rate-0 node, a repetition code, and the like. */
  lowRate: 0,
  /** Only the first bit is frozen: a single parity check. */
  singleParity: 1,
  /** Nothing is frozen. */
  rateOne: 2,
} as const;

/**
 * The fields of a leaf. The last three count words from the leaf itself. A low-rate leaf's words follow the fields, as they
 * are while the history is 0; word a ⊕ word b is word a ⊕ b.
 */
const LeafField = {
  kind: 0,
  size: 1,
  position: 2,
  informationBits: 3,
  /** Rows that give what the history adds to a word, or for a single parity check the word's parity. Highest bit first. */
  offsetRows: 4,
  /** Rows that give the information bits of a word, the latest last. They end where the next leaf starts. */
  historyRows: 5,
  next: 6,
} as const;
const LEAF_FIELDS = Object.keys(LeafField).length;

/** A row makes one bit: the parity of the leaf's word and of the history's two words, each under its mask. */
const ROW_WORDS = 3;

/** A leaf holds at least a vector of beliefs, and at most a word of bits. */
export const SMALLEST_LEAF = 4;
const LARGEST_LEAF = 32;
/** Past this, scoring each word costs more than one more level of descent. */
const LOW_RATE_INFORMATION_BITS = 2;

export interface Leaf {
  kind: number;
  size: number;
  position: number;
  /** The leaf's information bits, counted from its position. */
  information: number[];
}

/** The kind of a node with `count` information bits, if it is a leaf. */
function kindOf(size: number, count: number, firstBit: number): number | undefined {
  if (count === size) return LeafKind.rateOne;
  if (count === size - 1 && firstBit === 1) return LeafKind.singleParity;
  return count <= LOW_RATE_INFORMATION_BITS || size === SMALLEST_LEAF ? LeafKind.lowRate : undefined;
}

/** The leaves in order, from the first that holds information: until there, the one path has nothing to decide. */
export function listLeaves(length: number, informationSet: readonly number[]): Leaf[] {
  const leaves: Leaf[] = [];
  /** The node's information bits are those of the set from `first` up to `end`. */
  function visit(position: number, size: number, first: number, end: number): void {
    if (position + size <= informationSet[0]) return;
    const kind = size <= LARGEST_LEAF ? kindOf(size, end - first, informationSet[first] - position) : undefined;
    if (kind !== undefined) {
      leaves.push({ kind, size, position, information: informationSet.slice(first, end).map((bit) => bit - position) });
      return;
    }
    let middle = first;
    while (middle < end && informationSet[middle] < position + size / 2) middle++;
    visit(position, size / 2, first, middle);
    visit(position + size / 2, size / 2, middle, end);
  }
  visit(0, length, 0, informationSet.length);
  return leaves;
}

/** A sum of unknown bits, as a mask: the leaf's own unknowns in the lowest word, and the history above. */
type Sum = bigint;

const unknown = (index: number): Sum => 1n << BigInt(index);
const rowOf = (sum: Sum): number[] => [0n, 32n, 64n].map((shift) => Number(BigInt.asUintN(32, sum >> shift)));

function transformed(sums: Sum[]): Sum[] {
  return sums.map((_, i) => sums.reduce((total, sum, j) => ((i & j) === i ? total ^ sum : total), 0n));
}

/**
 * What the precoder adds to each bit of the leaf's u, and the leaf's information bits. `informationBit` gives one of
 * those from its place and what is added there.
 */
function followPrecoder(
  { size, position, information }: Leaf,
  masks: Uint32Array,
  informationBit: (bit: number, added: Sum) => Sum,
): { added: Sum[]; own: Sum[] } {
  const latest = range(HISTORY_BITS).map((age) => unknown(LARGEST_LEAF + age));
  const added = range(size).map((bit) => {
    let sum = 0n;
    for (let age = 0; age < HISTORY_BITS; age++) if (takesIn(masks, position + bit, age)) sum ^= latest[age];
    if (information.includes(bit)) latest.unshift(informationBit(bit, sum));
    return sum;
  });
  return { added, own: latest.slice(0, information.length).reverse() };
}

/** A leaf's `words` and `offsetRows`. The unknowns are its information bits. */
function wordTables(leaf: Leaf, masks: Uint32Array): [number[], number[]] {
  if (leaf.kind === LeafKind.rateOne) return [[], []];
  const own = (bit: number): Sum => (leaf.information.includes(bit) ? unknown(leaf.information.indexOf(bit)) : 0n);
  const u = followPrecoder(leaf, masks, own).added.map((sum, bit) => sum ^ own(bit));
  const rows = (leaf.kind === LeafKind.singleParity ? [u[0]] : transformed(u)).map(rowOf);
  const offsetRows = rows.some(([, low, high]) => low || high)
    ? rows.reverse().flatMap(([, low, high]) => [0, low, high])
    : [];
  if (leaf.kind === LeafKind.singleParity) return [[], offsetRows];
  const words = [0];
  for (let bit = 0; bit < leaf.information.length; bit++) {
    const basis = transformed(u).reduce((word, sum, i) => (sum & unknown(bit) ? word | (1 << i) : word), 0);
    words.push(...words.map((word) => word ^ basis));
  }
  return [words, offsetRows];
}

/** A leaf's `historyRows`. The unknowns are the bits of its word. */
function historyRows(leaf: Leaf, masks: Uint32Array): number[] {
  const u = transformed(range(leaf.size).map(unknown));
  return followPrecoder(leaf, masks, (bit, added) => u[bit] ^ added).own.flatMap(rowOf);
}

/** Most leaves of a code, and of the next in a search, have one of a few shapes. */
const recentTables = new Recent<[number[], number[]]>(256);

/** The table that the list kernels walk: each leaf's fields, followed by its words and rows. */
export function buildListSchedule(leaves: Leaf[], masks: Uint32Array): Uint32Array {
  const lastDynamicBit = masks.findLastIndex((mask) => mask !== 0) >> 1;
  const table: number[] = [];
  for (const leaf of leaves) {
    const { kind, size, position, information } = leaf;
    const shape = `${size} ${information} ${masks.subarray(2 * position, 2 * (position + size))}`;
    const [words, offsetRows] = recentTables.get(shape, () => wordTables(leaf, masks));
    const rows = position + size <= lastDynamicBit ? historyRows(leaf, masks) : [];
    const offsetsAt = LEAF_FIELDS + words.length;
    const historyAt = offsetsAt + offsetRows.length;
    // In the order of LeafField.
    table.push(kind, size, position, information.length, offsetsAt, historyAt, historyAt + rows.length);
    table.push(...words, ...offsetRows, ...rows);
  }
  return new Uint32Array(table);
}

export const KERNEL_CONSTANTS = {
  u32: { LEAF: { ...LeafKind, FIELD: LeafField, FIELDS: LEAF_FIELDS, ROW_WORDS }, LARGEST_LEAF },
};
