// List decoding of one frame. Here a lane is a path, and a row holds one value of every path.
//
// No path is ever copied. A level's rows keep the column order that the paths had when the level was written, and
// each path remembers which column of each level is its ancestor's.
import { both, costOfZero, flipped, isOne, parity } from 'arithmetic';
import { NO_PATH, STEP_FREE, STEP_LEFT, STEP_RIGHT, STEP_UP } from 'constants';
import { transform } from '../common/bits';
import { crcFailures } from '../common/crc';
import { length, wordCount } from '../common/shape';
import { add, get, LANES, set, splat } from '../common/simd';
import { STEP_BYTES, stepKind, stepPosition, stepSize } from '../common/steps';

const MAX_PATHS: usize = 32;

const metrics = memory.data(128, 16);
/** Each path's metric if it follows its belief, then if it goes against it. */
const candidates = memory.data(256, 16);
const likelyBits = memory.data(128, 16);
/** 16 bytes a path: its ancestor's column at each level. The second table is the one that a fork fills. */
const ancestors = memory.data(512, 16);
const forkedAncestors = memory.data(512, 16);

let paths: usize = 0;
let rowBytes: usize = 0;
let beliefRows: usize = 0;
let bitRows: usize = 0;

function beliefsOf(size: usize): usize {
  return beliefRows + (size - 1) * rowBytes;
}

/** The bits of the node at `position`, as masks. Left and right children have rows of their own. */
function bitsOf(size: usize, position: usize): usize {
  return bitRows + (2 * (size - 1) + (position & size)) * rowBytes;
}

function column(path: usize, size: usize): usize {
  return 4 * <usize>load<u8>(ancestors + 16 * path + ctz(size));
}

function gather(row: usize, c0: usize, c1: usize, c2: usize, c3: usize): v128 {
  const low = v128.load32_lane(row + c1, v128.load32_zero(row + c0), 1);
  return v128.load32_lane(row + c3, v128.load32_lane(row + c2, low, 2), 3);
}

function claimLevel(size: usize): void {
  for (let path: usize = 0; path < rowBytes / 4; path++) store<u8>(ancestors + 16 * path + ctz(size), <u8>path);
}

function goLeft(half: usize): void {
  const source = beliefsOf(2 * half);
  const target = beliefsOf(half);
  const span = half * rowBytes;
  for (let at: usize = 0; at < span; at += LANES) {
    v128.store(target + at, parity(v128.load(source + at), v128.load(source + span + at)));
  }
}

/** Goes to the right child, or with `up` leaves the node. Both read rows that an ancestor wrote. */
function goThroughAncestors(half: usize, position: usize, up: bool): void {
  const span = half * rowBytes;
  const leftBits = bitsOf(half, 0);
  const source = up ? leftBits : beliefsOf(2 * half);
  const target = up ? bitsOf(2 * half, position) : beliefsOf(half);
  const level = up ? half : 2 * half;
  for (let path: usize = 0; path < paths; path += 4) {
    const c0 = column(path, level);
    const c1 = column(path + 1, level);
    const c2 = column(path + 2, level);
    const c3 = column(path + 3, level);
    for (let row: usize = 0; row < span; row += rowBytes) {
      const at = row + 4 * path;
      const a = gather(source + row, c0, c1, c2, c3);
      if (up) {
        const rightBits = v128.load(leftBits + span + at);
        v128.store(target + at, v128.xor(a, rightBits));
        v128.store(target + span + at, rightBits);
      } else {
        v128.store(
          target + at,
          both(flipped(a, v128.load(leftBits + at)), gather(source + span + row, c0, c1, c2, c3)),
        );
      }
    }
  }
}

function passFrozen(size: usize, position: usize): void {
  for (let lanes: usize = 0; lanes < rowBytes; lanes += LANES) {
    let metric = v128.load(metrics + lanes);
    for (let at = lanes; at < size * rowBytes; at += rowBytes) {
      metric = add(metric, costOfZero(v128.load(beliefsOf(size) + at)));
      v128.store(bitsOf(size, position) + at, i32x4.splat(0));
    }
    v128.store(metrics + lanes, metric);
  }
}

/** How many candidates are better than this one. Ties go to the earlier. */
function rankOf(candidate: usize): usize {
  const metric = v128.load32_splat(candidates + 4 * candidate);
  const index = i32x4.splat(<i32>candidate);
  let indices = i32x4(0, 1, 2, 3);
  let better = i32x4.splat(0);
  for (let at: usize = 0; at < 2 * rowBytes; at += LANES) {
    // Metrics are not negative, so they compare as integers, and "less or equal" is "less than one more".
    better = i32x4.sub(better, i32x4.lt_s(v128.load(candidates + at), i32x4.sub(metric, i32x4.lt_s(indices, index))));
    indices = i32x4.add(indices, i32x4.splat(4));
  }
  const pairs = i32x4.add(better, v128.shuffle<i32>(better, better, 2, 3, 0, 1));
  return i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1);
}

function fork(position: usize): void {
  for (let lanes: usize = 0; lanes < rowBytes; lanes += LANES) {
    const belief = v128.load(beliefsOf(1) + lanes);
    const likely = isOne(belief);
    const metric = v128.load(metrics + lanes);
    v128.store(likelyBits + lanes, likely);
    v128.store(candidates + lanes, add(metric, costOfZero(flipped(belief, likely))));
    v128.store(candidates + rowBytes + lanes, add(metric, costOfZero(flipped(belief, v128.not(likely)))));
  }
  let worstLikely = 0;
  let bestUnlikely = i32.MAX_VALUE;
  for (let at: usize = 0; at < 4 * paths; at += 4) {
    worstLikely = max(worstLikely, load<i32>(candidates + at));
    bestUnlikely = min(bestUnlikely, load<i32>(candidates + rowBytes + at));
  }
  const bits = bitsOf(1, position);
  if (worstLikely < bestUnlikely) {
    for (let lanes: usize = 0; lanes < rowBytes; lanes += LANES) {
      v128.store(metrics + lanes, v128.load(candidates + lanes));
      v128.store(bits + lanes, v128.load(likelyBits + lanes));
    }
    return;
  }
  const width = rowBytes / 4;
  for (let candidate: usize = 0; candidate < 2 * width; candidate++) {
    const metric = load<i32>(candidates + 4 * candidate);
    const rank = metric > worstLikely ? paths : rankOf(candidate);
    if (rank >= paths) continue;
    const parent = candidate < width ? candidate : candidate - width;
    store<i32>(metrics + 4 * rank, metric);
    store<i32>(bits + 4 * rank, load<i32>(likelyBits + 4 * parent) ^ (candidate < width ? 0 : -1));
    set(forkedAncestors, rank, get(ancestors, parent));
  }
  for (let path: usize = 0; path < paths; path++) set(ancestors, path, get(forkedAncestors, path));
}

/** Stores the codeword of the best path that passes the CRC, or else of the best path. */
function choosePath(target: usize, systematic: bool, crcRows: usize, crcRowsEnd: usize): void {
  const codewords = beliefRows;
  const messages = codewords + wordCount * LANES;
  const bits = bitsOf(length, 0);
  let best = f32.MAX_VALUE;
  let bestFails = true;
  for (let path: usize = 0; path < paths; path += 4) {
    for (let w: usize = 0; w < wordCount; w++) {
      let word = i32x4.splat(0);
      for (let i = 32 * w + 32; i-- > 32 * w;)
        word = i32x4.sub(i32x4.shl(word, 1), v128.load(bits + i * rowBytes + 4 * path));
      set(codewords, w, word);
    }
    if (!systematic) transform(codewords, messages);
    v128.store(likelyBits, crcFailures(systematic ? codewords : messages, crcRows, crcRowsEnd));
    for (let lane: usize = 0; lane < 4; lane++) {
      const metric = load<f32>(metrics + 4 * (path + lane));
      const fails = load<i32>(likelyBits + 4 * lane) != 0;
      if (metric >= NO_PATH || (fails == bestFails ? metric >= best : fails)) continue;
      best = metric;
      bestFails = fails;
      for (let at: usize = 0; at < wordCount * LANES; at += LANES)
        store<u32>(target + at, load<u32>(codewords + at + 4 * lane));
    }
  }
}

function followPaths(intrinsic: usize, firstStep: usize, endStep: usize): void {
  for (let i: usize = 0; i < length; i++) {
    const belief = v128.load32_splat(intrinsic + i * LANES);
    for (let lanes: usize = 0; lanes < rowBytes; lanes += LANES)
      v128.store(beliefsOf(length) + i * rowBytes + lanes, belief);
  }
  memory.fill(ancestors, 0, 16 * MAX_PATHS);
  for (let lanes: usize = 0; lanes < MAX_PATHS / 4; lanes++) set(metrics, lanes, splat(NO_PATH));
  store<f32>(metrics, 0);
  for (let step = firstStep; step < endStep; step += STEP_BYTES) {
    const kind = stepKind(step);
    const nodeSize = stepSize(step);
    if (kind == STEP_LEFT) goLeft(nodeSize);
    else if (kind == STEP_FREE) fork(stepPosition(step));
    else if (kind == STEP_RIGHT || kind == STEP_UP) goThroughAncestors(nodeSize, stepPosition(step), kind == STEP_UP);
    else passFrozen(nodeSize, stepPosition(step));
    if (kind == STEP_LEFT || kind == STEP_RIGHT) claimLevel(nodeSize);
  }
}

/** The work memory holds 5 padded lengths of rows, each of the list size rounded up to a multiple of 4. */
export function list(
  lanes: i32,
  intrinsic: usize,
  decided: usize,
  steps: usize,
  stepsEnd: usize,
  crcRows: usize,
  crcRowsEnd: usize,
  systematic: bool,
  LIST_SIZE: usize,
  workValues: usize,
): void {
  paths = LIST_SIZE;
  rowBytes = ((paths + 3) / 4) * LANES;
  beliefRows = workValues;
  bitRows = workValues + 2 * length * rowBytes;
  for (let lane = 0; lane < 4; lane++) {
    if (!((lanes >> lane) & 1)) continue;
    followPaths(intrinsic + 4 * lane, steps, stepsEnd);
    choosePath(decided + 4 * lane, systematic, crcRows, crcRowsEnd);
  }
}
