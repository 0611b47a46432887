// A list's paths at a leaf. Each field is an array, which a path's `at`, four times its place, indexes. So a vector holds
// one field of four paths.
import {
  LEAF_FIELD_HISTORY_ROWS,
  LEAF_FIELD_INFORMATION_BITS,
  LEAF_FIELD_KIND,
  LEAF_FIELD_NEXT,
  LEAF_FIELD_OFFSET_ROWS,
  LEAF_FIELD_POSITION,
  LEAF_FIELD_SIZE,
  LEAF_ROW_WORDS,
  MAX_LIST,
} from 'constants';
import { splat } from '../common/simd';

/** A leaf of src/code/list-schedule.ts. */
@unmanaged
export class Leaf {
  get kind(): u32 {
    return load<u32>(changetype<usize>(this), 4 * LEAF_FIELD_KIND);
  }
  get size(): usize {
    return load<u32>(changetype<usize>(this), 4 * LEAF_FIELD_SIZE);
  }
  get position(): usize {
    return load<u32>(changetype<usize>(this), 4 * LEAF_FIELD_POSITION);
  }
  get informationBits(): i32 {
    return load<u32>(changetype<usize>(this), 4 * LEAF_FIELD_INFORMATION_BITS);
  }
  get offsetRows(): usize {
    return load<u32>(changetype<usize>(this), 4 * LEAF_FIELD_OFFSET_ROWS);
  }
  get historyRows(): usize {
    return load<u32>(changetype<usize>(this), 4 * LEAF_FIELD_HISTORY_ROWS);
  }
  get next(): usize {
    return load<u32>(changetype<usize>(this), 4 * LEAF_FIELD_NEXT);
  }
}

/** With a cache line more, so that one path's fields do not compete for one set of the cache. */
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

/** A mask of the lanes that have this bit. */
export function hasBit(words: v128, bit: i32): v128 {
  return i32x4.shr_s(i32x4.shl(words, 31 - bit), 31);
}

/** A mask of the lanes with an odd number of ones. */
export function isOdd(words: v128): v128 {
  words = v128.xor(words, i32x4.shl(words, 16));
  words = v128.xor(words, i32x4.shl(words, 8));
  words = v128.xor(words, i32x4.shl(words, 4));
  words = v128.xor(words, i32x4.shl(words, 2));
  return i32x4.shr_s(v128.xor(words, i32x4.add(words, words)), 31);
}

/** Shifts in a 1 in the lanes of `mask`, and a 0 in the others. */
export function shiftedIn(words: v128, mask: v128): v128 {
  return i32x4.sub(i32x4.add(words, words), mask);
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
    offsets = shiftedIn(offsets, applyRow(leaf, row, splat(0), at));
  return offsets;
}

/** Shifts the information bits of four paths' words into their histories. */
export function extendHistories(leaf: Leaf, at: usize): void {
  let low = v128.load(at, HISTORY_LOW);
  let high = v128.load(at, HISTORY_HIGH);
  for (let row = leaf.historyRows; row < leaf.next; row += LEAF_ROW_WORDS) {
    high = shiftedIn(high, hasBit(low, 31));
    low = shiftedIn(low, applyRow(leaf, row, v128.load(at, WORD), at));
  }
  v128.store(at, low, HISTORY_LOW);
  v128.store(at, high, HISTORY_HIGH);
}
