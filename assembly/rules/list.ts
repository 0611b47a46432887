// Successive cancellation list decoding (Tal and Vardy, 2015), with a path's metric summed from its LLRs (Balatsoukas-Stimming
// et al., 2015): deciding 0 against an LLR λ costs ln(1 + e^−λ). The descent ends at rate-0, repetition, single-parity-check and
// rate-1 nodes, which are the leaves here.
// It takes one frame at a time. A vector holds four neighbouring beliefs of one path.
//
// No beliefs are ever copied. A node's beliefs stay in the places that the paths had on entering it, and each finished
// left child records, beside every path's bits, which of those places the path came from.
import { variableNode, flipped, checkNode } from 'arithmetic';
import { LEAF_LOW_RATE } from 'constants';
import { length, wordCount } from '../common/shape';
import { LANES } from '../common/simd';
import { applyRows, lanesOf, Leaf, scoreLowRate, scoreFlips, scoreRateZero } from './list-leaf';
import { keepBest, keysOf, nextBest, pathAt, placePaths, rankPaths } from './list-select';

let listSize: usize = 0;
let beliefsAt: usize = 0;
let recordsAt: usize = 0;
let recordBytes: usize = 0;

/** The first path's beliefs at the node of this size. The others' follow. */
function beliefsOf(size: usize): usize {
  return beliefsAt + 4 * (size - 4) * listSize;
}

/** The first path's record of the left child of this size: where the path came from, then its bits. */
function recordOf(size: usize): usize {
  return recordsAt + 4 * (2 * ctz(size) + (size >> 5) - 4);
}

function goLeft(half: usize, count: usize): void {
  const source = beliefsOf(2 * half);
  const target = beliefsOf(half);
  const span: usize = 4 * half;
  for (let at: usize = 0; at < span * count; at += LANES) {
    const a = source + at + (at & -span);
    v128.store(target + at, checkNode(v128.load(a), v128.load(a + span)));
  }
}

function goRight(half: usize, count: usize): void {
  const span: usize = 4 * half;
  const run = min<usize>(span, 8 * LANES);
  const sources = beliefsOf(2 * half);
  const stride = recordBytes;
  let target = beliefsOf(half);
  for (let record = recordOf(half), end = record + count * stride; record < end; record += stride) {
    let a = sources + 2 * span * load<usize>(record);
    let word = record;
    const pathEnd = target + span;
    do {
      let bits = load<i32>((word += 4));
      const runEnd = target + run;
      do {
        v128.store(target, variableNode(flipped(v128.load(a), lanesOf(bits)), v128.load(a + span)));
        bits >>= 4;
        a += LANES;
      } while ((target += LANES) < runEnd);
    } while (target < pathEnd);
  }
}

function scoreLeaf(leaf: Leaf, count: usize): void {
  const beliefs = beliefsOf(leaf.size);
  for (let place: usize = 0; place < count; place++) {
    const path = pathAt(place);
    const own = beliefs + 4 * leaf.size * place;
    path.parent = place;
    if (leaf.informationBits == 0) scoreRateZero(leaf, path, own);
    else if (leaf.kind == LEAF_LOW_RATE) scoreLowRate(leaf, path, own, keysOf(place));
    else scoreFlips(leaf, path, own, keysOf(place));
  }
}

/** Takes each path's word up through the nodes that the leaf ends, to the left child or root of size `top`. */
function goUp(leaf: Leaf, top: usize, count: usize): void {
  const stride = recordBytes;
  for (let place: usize = 0; place < count; place++) {
    const path = pathAt(place);
    let word = path.word;
    let origin = path.parent;
    path.history = applyRows(leaf, leaf.historyRows, leaf.next, word, path.history, path.history);
    let half = leaf.size;
    for (; half < min<usize>(top, 32); half *= 2) {
      const left = recordOf(half) + origin * stride;
      word = (load<i32>(left, 4) ^ word) | (word << (<i32>half));
      origin = load<usize>(left);
    }
    const record = recordOf(top) + place * stride;
    const end = record + 4 + max<usize>(4, top >> 3);
    store<i32>(end - 4, word);
    for (; half < top; half *= 2) {
      const left = recordOf(half) + origin * stride;
      const right = end - (half >> 3);
      for (let at: usize = 0; at < half >> 3; at += 4)
        store<i32>(right - (half >> 3) + at, load<i32>(left + at, 4) ^ load<i32>(right + at));
      origin = load<usize>(left);
    }
    store<usize>(record, origin);
  }
}

/** Leaves each path's codeword in its record of the root, and returns the number of paths. */
function followPaths(intrinsic: usize, leaves: usize): usize {
  const root = beliefsOf(length);
  for (let i: usize = 0; i < length; i++) store<u32>(root + 4 * i, load<u32>(intrinsic + i * LANES));
  // All that lies before the first leaf is frozen.
  memory.fill(recordsAt, 0, recordBytes);
  pathAt(0).metric = 0;
  pathAt(0).history = 0;

  let count: usize = 1;
  let top = length / 2;
  for (let at = leaves, end: usize = 0; end < length; at += 4 * changetype<Leaf>(at).next) {
    const leaf = changetype<Leaf>(at);
    for (let half = top; half >= leaf.size; half /= 2) {
      if (leaf.position & half) goRight(half, count);
      else goLeft(half, count);
    }
    scoreLeaf(leaf, count);
    if (leaf.informationBits > 0) {
      const kept = min(listSize, count << min(leaf.informationBits, 16));
      keepBest(leaf, count, kept);
      count = kept;
    }
    end = leaf.position + leaf.size;
    top = end & -end;
    goUp(leaf, top, count);
  }
  return count;
}

function codewordOf(place: usize): usize {
  return recordOf(length) + place * recordBytes + 4;
}

/** The rows are those of src/code/codeword-checks.ts. */
function passes(codeword: usize, checks: usize, checksEnd: usize): bool {
  const bytes: usize = 4 * wordCount;
  for (let row = checks; row < checksEnd; row += 4 + bytes) {
    let covered = load<u32>(row);
    for (let at: usize = 0; at < bytes; at += 4) covered ^= load<u32>(codeword + at) & load<u32>(row + at, 4);
    if (popcnt(covered) & 1) return false;
  }
  return true;
}

/** The codeword of the best path that passes the CRC, among the best `tries`; or else of the best path. */
function choosePath(count: usize, tries: usize, checks: usize, checksEnd: usize): usize {
  rankPaths(count);
  const best = codewordOf(nextBest(count));
  if (passes(best, checks, checksEnd)) return best;
  for (let tried: usize = 1; tried < min(count, tries); tried++) {
    const codeword = codewordOf(nextBest(count));
    if (passes(codeword, checks, checksEnd)) return codeword;
  }
  return best;
}

export function list(
  lanes: i32,
  intrinsic: usize,
  decided: usize,
  leaves: usize,
  checks: usize,
  checksEnd: usize,
  tries: usize,
  recordWords: usize,
  LIST_SIZE: usize,
  workValues: usize,
  workWords: usize,
): void {
  listSize = LIST_SIZE;
  beliefsAt = workValues;
  recordsAt = placePaths(workWords, listSize);
  recordBytes = 4 * recordWords;
  for (let lane = 0; lane < 4; lane++) {
    if (!((lanes >> lane) & 1)) continue;
    const codeword = choosePath(followPaths(intrinsic + 4 * lane, leaves), tries, checks, checksEnd);
    for (let w: usize = 0; w < wordCount; w++) store<u32>(decided + w * LANES + 4 * lane, load<u32>(codeword + 4 * w));
  }
}
