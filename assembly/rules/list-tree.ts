// A list's way down and up the code's tree. On the way down a vector holds four neighbouring beliefs of one path, and on the
// way up a word of four paths.
//
// No beliefs are ever copied. A node's beliefs stay in the places that the paths had on entering it, and each finished
// left child records, beside every path's bits, which of those places the path came from.
import { checkNode, flipped, variableNode } from 'arithmetic';
import { MAX_LIST } from 'constants';
import { length } from '../common/shape';
import { LANES } from '../common/simd';
import { Leaf, PARENT, WORD } from './list-paths';

/** The left child of a node this large leaves only a few of the paths that entered it. Its halves are whole words. */
const SHARED_HALF: usize = 64;
const IS_SPLIT = memory.data(<i32>MAX_LIST);
// prettier-ignore
const LANE_MASKS = memory.data<i32>([
  0, 0, 0, 0,  -1, 0, 0, 0,  0, -1, 0, 0,  -1, -1, 0, 0,  0, 0, -1, 0,  -1, 0, -1, 0,  0, -1, -1, 0,  -1, -1, -1, 0,
  0, 0, 0, -1,  -1, 0, 0, -1,  0, -1, 0, -1,  -1, -1, 0, -1,  0, 0, -1, -1,  -1, 0, -1, -1,  0, -1, -1, -1,  -1, -1, -1, -1,
], 16);

let listSize: usize = 0;
let beliefsAt: usize = 0;
let recordsAt: usize = 0;
/** A row holds one word of every path's records. */
export let rowBytes: usize = 0;

/** A mask of the lanes that the low four of `bits` name. */
export function lanesOf(bits: u32): v128 {
  return v128.load((bits & 15) * LANES, LANE_MASKS);
}

/** The first path's beliefs at the node of this size. The others' follow. */
export function beliefsOf(size: usize): usize {
  return beliefsAt + 4 * size * listSize;
}

/** The rows that record the left child of this size: the `at` that each path came from, then its bits. */
function recordOf(size: usize): usize {
  return recordsAt + rowBytes * (2 * ctz(size) + (size >> 5) - 4);
}

/** A path's codeword. Its words lie a row apart. */
export function codewordOf(at: usize): usize {
  return recordOf(length) + rowBytes + at;
}

/** The words at four addresses. */
function gather(a: usize, b: usize, c: usize, d: usize): v128 {
  return v128.load32_lane(d, v128.load32_lane(c, v128.load32_lane(b, v128.load32_zero(a), 1), 2), 3);
}

/** Starts one path on a frame's beliefs. All that lies before the first leaf is frozen. */
export function plantTree(intrinsic: usize, size: usize, values: usize, words: usize): void {
  listSize = size;
  beliefsAt = values;
  recordsAt = words;
  rowBytes = 4 * ((size + 3) & ~3);
  for (let to = beliefsOf(length), end: usize = to + 4 * length; to < end; to += LANES, intrinsic += 4 * LANES)
    v128.store(to, gather(intrinsic, intrinsic + LANES, intrinsic + 2 * LANES, intrinsic + 3 * LANES));
  for (let row = recordsAt, end = recordOf(length); row < end; row += rowBytes) store<u32>(row, 0);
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
  memory.fill(IS_SPLIT, 0, listSize);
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

/** A row's words for four paths. */
function wordsAt(row: usize, ats: v128): v128 {
  const at = i32x4.add(i32x4.splat(<i32>row), ats);
  return gather(
    i32x4.extract_lane(at, 0),
    i32x4.extract_lane(at, 1),
    i32x4.extract_lane(at, 2),
    i32x4.extract_lane(at, 3),
  );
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
      word = v128.or(v128.xor(wordsAt(left + stride, origin), word), i32x4.shl(word, <i32>half));
      origin = wordsAt(left, origin);
    }
    const record = recordOf(top) + at;
    const last = record + stride * max<usize>(1, top >> 5);
    v128.store(last, word);
    for (; half < top; half *= 2) {
      const left = recordOf(half);
      const span = stride * (half >> 5);
      for (let row = stride; row <= span; row += stride)
        v128.store(last - 2 * span + row, v128.xor(wordsAt(left + row, origin), v128.load(last - span + row)));
      origin = wordsAt(left, origin);
    }
    v128.store(record, origin);
  }
}
