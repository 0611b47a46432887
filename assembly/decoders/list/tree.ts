// A list's paths at a leaf. Each field is an array, which a path's `at`, four times its place, indexes. So a vector holds
// one field of four paths.

/** A leaf of src/decoders/list/leaves.ts. The fields are those of `LeafField`, in its order. */
@unmanaged
export class Leaf {
  kind: u32;
  size: usize;
  position: usize;
  informationBits: i32;
  offsetRows: usize;
  historyRows: usize;
  next: usize;
}

/** With a cache line of spare places, so that one path's fields do not compete for one set of the cache. */
const FIELD_BYTES = 4 * <i32>MAX_LIST + 64;

export const METRIC = memory.data(FIELD_BYTES, 16);
/** The metric of the path that this one would add to the list, by taking option KEY. */
export const OFFER = memory.data(FIELD_BYTES, 16);
export const KEY = memory.data(FIELD_BYTES, 16);
/** What goes with every option: the weakest bit of a parity check, or the word that is given up. Its cost has a sign. */
export const PIVOT = memory.data(FIELD_BYTES, 16);
/** The `at` that the path had before this leaf. */
export const PARENT = memory.data(FIELD_BYTES, 16);
export const WORD = memory.data(FIELD_BYTES, 16);
/** The latest information bits, for the precoder. */
export const HISTORY_LOW = memory.data(FIELD_BYTES, 16);
export const HISTORY_HIGH = memory.data(FIELD_BYTES, 16);

/** A mask of the lanes with an odd number of ones. */
export function isOdd(words: v128): v128 {
  words = v128.xor(words, i32x4.shl(words, 16));
  words = v128.xor(words, i32x4.shl(words, 8));
  words = v128.xor(words, i32x4.shl(words, 4));
  words = v128.xor(words, i32x4.shl(words, 2));
  return i32x4.shr_s(v128.xor(words, i32x4.add(words, words)), 31);
}

/** What one of a leaf's rows makes of four paths' words and histories, as a mask. */
function applyRow(leaf: Leaf, row: usize, words: v128, at: usize): v128 {
  const masks = changetype<usize>(leaf) + 4 * row;
  const low = v128.and(v128.load(at, HISTORY_LOW), v128.load32_splat(masks, 4));
  const high = v128.and(v128.load(at, HISTORY_HIGH), v128.load32_splat(masks, 8));
  return isOdd(v128.xor(v128.and(words, v128.load32_splat(masks)), v128.xor(low, high)));
}

/** What four paths' histories add to their words. */
export function offsetsOf(leaf: Leaf, at: usize): v128 {
  let offsets = splat(0);
  for (let row = leaf.offsetRows; row < leaf.historyRows; row += LEAF_ROW_WORDS)
    offsets = withBit(offsets, applyRow(leaf, row, splat(0), at));
  return offsets;
}

/** Shifts the information bits of four paths' words into their histories. */
export function extendHistories(leaf: Leaf, at: usize): void {
  let low = v128.load(at, HISTORY_LOW);
  let high = v128.load(at, HISTORY_HIGH);
  for (let row = leaf.historyRows; row < leaf.next; row += LEAF_ROW_WORDS) {
    high = withBit(high, hasBit(low, 31));
    low = withBit(low, applyRow(leaf, row, v128.load(at, WORD), at));
  }
  v128.store(at, low, HISTORY_LOW);
  v128.store(at, high, HISTORY_HIGH);
}

// A list's way down and up the code's tree. On the way down a vector holds four neighbouring beliefs of one path, and on the
// way up a word of four paths.
//
// No beliefs are ever copied. A node's beliefs stay in the places that the paths had on entering it, and each finished
// left child records, beside every path's bits, which of those places the path came from.

/** The left child of a node this large leaves only a few of the paths that entered it. Its halves are whole words. */
const SHARED_HALF: usize = 64;
const IS_SPLIT = memory.data(<i32>MAX_LIST);
// prettier-ignore
const LANE_MASKS = memory.data<i32>([
  0, 0, 0, 0,  -1, 0, 0, 0,  0, -1, 0, 0,  -1, -1, 0, 0,  0, 0, -1, 0,  -1, 0, -1, 0,  0, -1, -1, 0,  -1, -1, -1, 0,
  0, 0, 0, -1,  -1, 0, 0, -1,  0, -1, 0, -1,  -1, -1, 0, -1,  0, 0, -1, -1,  -1, 0, -1, -1,  0, -1, -1, -1,  -1, -1, -1, -1,
], 16);

/** A row holds one word of every path's records. */
export let rowBytes: usize = 0;

/** A mask of the lanes that the low four of `bits` name. */
export function lanesOf(bits: u32): v128 {
  return v128.load((bits & 15) * LANES, LANE_MASKS);
}

/** The first path's beliefs at the node of this size. The others' follow. */
export function beliefsOf(size: usize): usize {
  return params.workValues + 4 * size * params.LIST_SIZE;
}

/** The rows that record the left child of this size: the `at` that each path came from, then its bits. */
function recordOf(size: usize): usize {
  return params.workWords + rowBytes * (2 * ctz(size) + (size >> 5) - 4);
}

/** A path's codeword. Its words lie a row apart. */
export function codewordOf(at: usize): usize {
  return recordOf(length) + rowBytes + at;
}

/** Starts one path on a frame's beliefs. All that lies before the first leaf is frozen. */
export function plantTree(intrinsic: usize): void {
  rowBytes = 4 * ((params.LIST_SIZE + 3) & ~3);
  for (let to = beliefsOf(length), end: usize = to + 4 * length; to < end; to += LANES, intrinsic += 4 * LANES)
    v128.store(to, gather(intrinsic, intrinsic + LANES, intrinsic + 2 * LANES, intrinsic + 3 * LANES));
  for (let row = params.workWords, end = recordOf(length); row < end; row += rowBytes) store<u32>(row, 0);
}

function goLeft(half: usize, count: usize): void {
  const source = beliefsOf(2 * half);
  const target = beliefsOf(half);
  const span: usize = 4 * half;
  let at: usize = 0;
  do {
    const a = source + at + (at & -span);
    v128.store(target + at, checkNode(v128.load(a), v128.load(a + span)));
  } while ((at += LANES) < span * count);
}

/** For a left child whose bits fit a word, or are all 0. */
function goRight(half: usize, count: usize): void {
  const span: usize = 4 * half;
  const sources = beliefsOf(2 * half);
  const stride = rowBytes;
  let target = beliefsOf(half);
  let record = recordOf(half);
  const end = record + 4 * count;
  do {
    let a = sources + 2 * half * load<usize>(record);
    let bits = load<u32>(record + stride);
    const pathEnd = target + span;
    do {
      v128.store(target, variableNode(flipped(v128.load(a), lanesOf(bits)), v128.load(a + span)));
      bits >>= 4;
      a += LANES;
    } while ((target += LANES) < pathEnd);
  } while ((record += 4) < end);
}

/** Replaces a node's beliefs, which nothing else reads again, by g for a 0 and by the bits in which g for a 1 differs. */
function split(node: usize, span: usize): void {
  const end = node + span;
  do {
    const a = v128.load(node);
    const b = v128.load(node + span);
    const ifZero = variableNode(a, b);
    const ifOne = variableNode(flipped(a, i32x4.splat(-1)), b);
    v128.store(node, ifZero);
    v128.store(node + span, v128.xor(ifZero, ifOne));
  } while ((node += LANES) < end);
}

function pickSplit(quad: usize, span: usize, bits: u32): v128 {
  return v128.xor(v128.load(quad), v128.and(v128.load(quad + span), lanesOf(bits)));
}

/** Goes right and then left. Paths that came from one place share the work of g. */
function goRightAndLeft(half: usize, count: usize): void {
  const span: usize = 4 * half;
  const stride = rowBytes;
  let target = beliefsOf(half);
  let left = beliefsOf(half / 2);
  memory.fill(IS_SPLIT, 0, params.LIST_SIZE);
  for (let record = recordOf(half), end = record + 4 * count; record < end; record += 4, target += span / 2) {
    const origin = load<usize>(record);
    let a = beliefsOf(2 * half) + 2 * half * origin;
    if (!load<bool>(origin / 4, IS_SPLIT)) split(a, span);
    store<bool>(origin / 4, true, IS_SPLIT);
    let word = record;
    const pathEnd = left + span / 2;
    do {
      let low = load<u32>((word += stride));
      let high = load<u32>(word + stride * (half >> 6));
      const runEnd = left + 8 * LANES;
      do {
        const first = pickSplit(a, span, low);
        const second = pickSplit(a + span / 2, span, high);
        v128.store(left, checkNode(first, second));
        v128.store(target, first);
        v128.store(target + span / 2, second);
        low >>= 4;
        high >>= 4;
        a += LANES;
        target += LANES;
      } while ((left += LANES) < runEnd);
    } while (left < pathEnd);
  }
}

/** Takes `count` paths to the leaf from the parent of its ancestor of size `top`. */
export function goDown(leaf: Leaf, top: usize, count: usize): void {
  let half = top;
  // On the way to the first leaf there is one path, and any step may go right. Later, only the first does.
  if (half >= SHARED_HALF && count > 1) {
    goRightAndLeft(half, count);
    half /= 4;
  }
  for (; half >= leaf.size; half /= 2) {
    if (leaf.position & half) goRight(half, count);
    else goLeft(half, count);
  }
}

/** Takes each path's word up through the nodes that the leaf ends, to the left child or root of size `top`. */
export function goUp(leaf: Leaf, top: usize, count: usize): void {
  const stride = rowBytes;
  for (let at: usize = 0; at < 4 * count; at += LANES) {
    let word = v128.load(at, WORD);
    // Lanes beyond the list follow the first path. Their own records hold anything, and could lead out of memory.
    let origin = v128.and(v128.load(at, PARENT), i32x4.gt_s(i32x4.splat(<i32>(4 * count - at)), i32x4(0, 4, 8, 12)));
    let half = leaf.size;
    for (; half < min<usize>(top, 32); half *= 2) {
      const left = recordOf(half);
      word = v128.or(v128.xor(inline.always(gatherAt(left + stride, origin)), word), i32x4.shl(word, <i32>half));
      origin = inline.always(gatherAt(left, origin));
    }
    const record = recordOf(top) + at;
    const last = record + stride * max<usize>(1, top >> 5);
    v128.store(last, word);
    for (; half < top; half *= 2) {
      const left = recordOf(half);
      const span = stride * (half >> 5);
      for (let row = stride, right = last - span; row <= span; row += stride)
        v128.store(right - span + row, v128.xor(inline.always(gatherAt(left + row, origin)), v128.load(right + row)));
      origin = inline.always(gatherAt(left, origin));
    }
    v128.store(record, origin);
  }
}
