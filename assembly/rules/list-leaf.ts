// What a path can do at a leaf. It takes its best word, and offers its next best to a new path.
//
// A path's options are flips of single bits, or at a low-rate leaf whole words. Each has a key: its cost, with its number
// in place of the last five bits. So the least key is the best option, and says which that is.
import { costOfZero, flipped, isOne, toLlr } from 'arithmetic';
import {
  LARGEST_LEAF,
  LEAF_LOW_RATE,
  LEAF_FIELD_HISTORY_ROWS,
  LEAF_FIELD_INFORMATION_BITS,
  LEAF_FIELD_KIND,
  LEAF_FIELD_NEXT,
  LEAF_FIELD_OFFSET_ROWS,
  LEAF_FIELD_POSITION,
  LEAF_FIELD_SIZE,
  LEAF_FIELDS,
  LEAF_SINGLE_PARITY,
  LEAF_ROW_WORDS,
  NO_OPTION,
} from 'constants';
import { add, get, LANES, splat } from '../common/simd';

const OPTION_NUMBER = <i32>LARGEST_LEAF - 1;
const SIGN = i32.MIN_VALUE;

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

/** It takes PATH_WORDS words. */
@unmanaged
export class Path {
  metric: f32;
  /** The metric of the path that this one would add to the list, by taking option `key`. */
  offer: f32;
  key: i32;
  /** What goes with every option: the weakest bit of a parity check, or the word that is given up. Its cost has a sign. */
  pivot: i32;
  /** The place that the path had before this leaf. */
  parent: usize;
  word: i32;
  /** The latest information bits, for the precoder. */
  history: u64;
}

// prettier-ignore
const LANE_MASKS = memory.data<i32>([
  0, 0, 0, 0,  -1, 0, 0, 0,  0, -1, 0, 0,  -1, -1, 0, 0,  0, 0, -1, 0,  -1, 0, -1, 0,  0, -1, -1, 0,  -1, -1, -1, 0,
  0, 0, 0, -1,  -1, 0, 0, -1,  0, -1, 0, -1,  -1, -1, 0, -1,  0, 0, -1, -1,  -1, 0, -1, -1,  0, -1, -1, -1,  -1, -1, -1, -1,
], 16);
// prettier-ignore
const OPTION_NUMBERS = memory.data<i32>([
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31,
], 16);

/** A mask of the lanes that the low four of `bits` name. */
export function lanesOf(bits: i32): v128 {
  return get(LANE_MASKS, bits & 15);
}

function total(x: v128): f32 {
  const pairs = add(x, v128.shuffle<f32>(x, x, 1, 0, 3, 2));
  return f32x4.extract_lane(add(pairs, v128.shuffle<f32>(pairs, pairs, 2, 3, 0, 1)), 0);
}

/** The least lane, in every lane. */
function least(x: v128): v128 {
  const pairs = i32x4.min_u(x, v128.shuffle<i32>(x, x, 1, 0, 3, 2));
  return i32x4.min_u(pairs, v128.shuffle<i32>(pairs, pairs, 2, 3, 0, 1));
}

function costOf(key: i32): f32 {
  return reinterpret<f32>(key & ~OPTION_NUMBER);
}

/** The least key above `after`. Lower ones wrap round to the top. */
function nextKey(keys: usize, count: usize, after: i32): i32 {
  const floor = i32x4.splat(after + 1);
  let best = i32x4.splat(NO_OPTION - after - 1);
  for (let at: usize = 0; at < 4 * count; at += LANES) best = i32x4.min_u(best, i32x4.sub(v128.load(keys + at), floor));
  return i32x4.extract_lane(least(best), 0) + after + 1;
}

function setOffer(path: Path, key: i32): void {
  path.key = key;
  path.offer = path.metric + (costOf(key) + costOf(path.pivot));
}

/** Shifts into `bits` what each of a leaf's rows makes of a word and a history. */
export function applyRows(leaf: Leaf, first: usize, end: usize, word: i32, history: u64, bits: u64): u64 {
  const start = changetype<usize>(leaf);
  for (let row = start + 4 * first; row < start + 4 * end; row += 4 * LEAF_ROW_WORDS) {
    bits = (bits << 1) | (popcnt((<u64>((<u32>word) & load<u32>(row))) ^ (history & load<u64>(row, 4))) & 1);
  }
  return bits;
}

function offsetOf(leaf: Leaf, path: Path): i32 {
  return <i32>applyRows(leaf, leaf.offsetRows, leaf.historyRows, 0, path.history, 0);
}

function wordOf(leaf: Leaf, option: i32): i32 {
  return load<i32>(changetype<usize>(leaf) + 4 * (LEAF_FIELDS + (option & OPTION_NUMBER)));
}

/** What it costs to follow a belief. */
function costOfAgreeing(belief: v128): v128 {
  return costOfZero(flipped(belief, isOne(belief)));
}

export function scoreRateZero(leaf: Leaf, path: Path, beliefs: usize): void {
  const word = offsetOf(leaf, path);
  let cost = splat(0);
  for (let i: usize = 0, size = leaf.size; i < size; i += 4) {
    const belief = v128.load(beliefs + 4 * i);
    cost = add(cost, costOfZero(word == 0 ? belief : flipped(belief, lanesOf(word >> (<i32>i)))));
  }
  path.word = word;
  path.metric += total(cost);
}

export function scoreLowRate(leaf: Leaf, path: Path, beliefs: usize, keys: usize): void {
  const size = leaf.size;
  const options = 1 << leaf.informationBits;
  const offset = offsetOf(leaf, path);
  let agreeing = splat(0);
  let signs = 0;
  // The beliefs are not read again, so their strengths take their place.
  for (let i: usize = 0; i < size; i += 4) {
    const belief = v128.load(beliefs + 4 * i);
    const llr = toLlr(belief);
    agreeing = add(agreeing, costOfAgreeing(belief));
    signs |= i32x4.bitmask(isOne(belief)) << (<i32>i);
    v128.store(beliefs + 4 * i, f32x4.abs(llr));
  }
  let best = NO_OPTION;
  let second = NO_OPTION;
  v128.store(keys, i32x4.splat(NO_OPTION));
  for (let option = 0; option < options; option++) {
    const against = signs ^ offset ^ wordOf(leaf, option);
    let cost = splat(0);
    for (let i: usize = 0; i < size; i += 4)
      cost = add(cost, v128.and(v128.load(beliefs + 4 * i), lanesOf(against >> (<i32>i))));
    const key = (reinterpret<i32>(total(cost)) & ~OPTION_NUMBER) | option;
    store<i32>(keys + 4 * option, key);
    second = min(second, max(best, key));
    best = min(best, key);
  }
  path.word = offset ^ wordOf(leaf, best);
  path.metric += total(agreeing) + costOf(best);
  path.pivot = best | SIGN;
  setOffer(path, second);
}

/** For rate-1 and single-parity-check leaves. */
export function scoreFlips(leaf: Leaf, path: Path, beliefs: usize, keys: usize): void {
  const costBits = i32x4.splat(i32.MAX_VALUE & ~OPTION_NUMBER);
  let agreeing = splat(0);
  let word = 0;
  let best = i32x4.splat(NO_OPTION);
  let second = best;
  for (let i: usize = 0, size = leaf.size; i < size; i += 4) {
    const belief = v128.load(beliefs + 4 * i);
    const llr = toLlr(belief);
    agreeing = add(agreeing, costOfAgreeing(belief));
    word |= i32x4.bitmask(isOne(belief)) << (<i32>i);
    const key = v128.or(v128.and(llr, costBits), v128.load(OPTION_NUMBERS + 4 * i));
    v128.store(keys + 4 * i, key);
    second = i32x4.min_u(second, i32x4.max_u(best, key));
    best = i32x4.min_u(best, key);
  }
  const weakestLanes = least(best);
  const weakest = i32x4.extract_lane(weakestLanes, 0);
  if (leaf.kind == LEAF_SINGLE_PARITY) {
    const fails = -((popcnt(word) ^ offsetOf(leaf, path)) & 1);
    path.word = word ^ ((1 << weakest) & fails);
    path.metric += total(agreeing) + costOf(weakest & fails);
    path.pivot = weakest | (SIGN & fails);
    setOffer(path, i32x4.extract_lane(least(i32x4.min_u(second, v128.or(best, i32x4.eq(best, weakestLanes)))), 0));
  } else {
    path.word = word;
    path.metric += total(agreeing);
    path.pivot = 0;
    setOffer(path, weakest);
  }
}

/** Makes `child` the path that `path` offers. Both then offer the next option, which `keys` holds for their parent. */
export function takeOffer(leaf: Leaf, path: Path, child: Path, keys: usize): void {
  const isLowRate = leaf.kind == LEAF_LOW_RATE;
  const isParity = leaf.kind == LEAF_SINGLE_PARITY;
  const key = path.key;
  const pivot = path.pivot;
  const next = nextKey(keys, isLowRate ? 1 << leaf.informationBits : leaf.size, key);
  child.metric = path.offer;
  child.parent = path.parent;
  child.history = path.history;
  child.word = path.word ^ (isLowRate ? wordOf(leaf, key ^ pivot) : (1 << key) ^ (i32(isParity) << pivot));
  child.pivot = isParity ? pivot ^ SIGN : pivot;
  setOffer(child, isLowRate ? NO_OPTION : next);
  setOffer(path, next);
}
