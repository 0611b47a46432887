// List decoding of one frame in fixed point, one bit at a time. Here a lane is a path, and a row holds one value of
// every path.
//
// No path is ever copied. A level's rows keep the column order that the paths had when the level was written, and
// each path remembers which column of each level is its ancestor's.

/** A path: its ancestor's column at each level, a byte each; its last 64 information bits; and its metric. */
const PATH_BYTES: usize = 32;
const HISTORY: usize = 16;
const METRIC: usize = 24;

let paths = memory.data(<i32>(PATH_BYTES * MAX_BITWISE_LIST), 16);
let survivors = memory.data(<i32>(PATH_BYTES * MAX_BITWISE_LIST), 16);
/** The metric of each path with a 0, then with a 1. */
const candidates = memory.data(8 * MAX_BITWISE_LIST, 16);

let count: usize = 0;
let rowBytes: usize = 0;
let bitRows: usize = 0;

function beliefsOf(size: usize): usize {
  return params.workValues + (size - 1) * rowBytes;
}

/** The bits of the node at `position`, as masks. Left and right children have rows of their own. */
function bitsOf(size: usize, position: usize): usize {
  return bitRows + (2 * (size - 1) + (position & size)) * rowBytes;
}

function column(path: usize, size: usize): usize {
  return 4 * <usize>load<u8>(paths + PATH_BYTES * path + ctz(size));
}

function goLeft(half: usize): void {
  const source = beliefsOf(2 * half);
  const span = half * rowBytes;
  for (let at: usize = 0; at < span; at += LANES)
    v128.store(source - span + at, checkNode(v128.load(source + at), v128.load(source + span + at)));
}

/** Goes to the right child, or with `up` leaves the node. Both read rows that an ancestor wrote. */
function goThroughAncestors(half: usize, position: usize, up: bool): void {
  const span = half * rowBytes;
  const leftBits = bitsOf(half, 0);
  const source = up ? leftBits : beliefsOf(2 * half);
  const target = up ? bitsOf(2 * half, position) : beliefsOf(half);
  const level = up ? half : 2 * half;
  for (let path: usize = 0; path < count; path += 4) {
    const c0 = column(path, level);
    const c1 = column(path + 1, level);
    const c2 = column(path + 2, level);
    const c3 = column(path + 3, level);
    for (let row: usize = 0; row < span; row += rowBytes) {
      const at = row + 4 * path;
      const from = source + row;
      const a = gather(from + c0, from + c1, from + c2, from + c3);
      if (up) {
        const rightBits = v128.load(leftBits + span + at);
        v128.store(target + at, v128.xor(a, rightBits));
        v128.store(target + span + at, rightBits);
      } else {
        const b = gather(from + span + c0, from + span + c1, from + span + c2, from + span + c3);
        v128.store(target + at, variableNode(flipped(a, v128.load(leftBits + at)), b));
      }
    }
  }
}

function metricWith(path: usize, bit: i32): i32 {
  const belief = load<f32>(beliefsOf(1) + 4 * path);
  const against = bit ? belief : -belief;
  const cost = i32x4.extract_lane(i32x4.trunc_sat_f32x4_s(f32x4.splat(against)), 0);
  return load<i32>(paths + PATH_BYTES * path, METRIC) + min(max(cost, 0), innerLimit);
}

function addedBit(path: usize, mask: u64): i32 {
  return (<i32>popcnt(load<u64>(paths + PATH_BYTES * path, HISTORY) & mask)) & 1;
}

/** How many candidates are better than this one. Ties go to the earlier. */
function rankOf(candidate: usize): usize {
  const metric = v128.load32_splat(candidates + 4 * candidate);
  const index = i32x4.splat(<i32>candidate);
  let indices = i32x4(0, 1, 2, 3);
  let better = i32x4.splat(0);
  for (let at: usize = 0; at < 8 * count; at += LANES) {
    // "Less or equal" is "less than one more".
    better = i32x4.sub(better, i32x4.lt_s(v128.load(candidates + at), i32x4.sub(metric, i32x4.lt_s(indices, index))));
    indices = i32x4.add(indices, i32x4.splat(4));
  }
  const pairs = i32x4.add(better, v128.shuffle<i32>(better, better, 2, 3, 0, 1));
  return i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1);
}

function fork(bits: usize, mask: u64): void {
  let worstKept = 0;
  for (let path: usize = 0; path < count; path++) {
    const withZero = metricWith(path, 0);
    const withOne = metricWith(path, 1);
    store<i32>(candidates + 8 * path, withZero);
    store<i32>(candidates + 8 * path, withOne, 4);
    worstKept = max(worstKept, min(withZero, withOne));
  }
  for (let candidate: usize = 0; candidate < 2 * count; candidate++) {
    const metric = load<i32>(candidates + 4 * candidate);
    const rank = metric > worstKept ? count : rankOf(candidate);
    if (rank >= count) continue;
    const bit = (<i32>candidate) & 1;
    const parent = paths + PATH_BYTES * (candidate >> 1);
    const child = survivors + PATH_BYTES * rank;
    v128.store(child, v128.load(parent));
    store<u64>(child, (load<u64>(parent, HISTORY) << 1) | (<u64>(bit ^ addedBit(candidate >> 1, mask))), HISTORY);
    store<i32>(child, metric, METRIC);
    store<i32>(bits + 4 * rank, -bit);
  }
  const spare = paths;
  paths = survivors;
  survivors = spare;
}

function passFrozen(bits: usize, mask: u64): void {
  for (let path: usize = 0; path < count; path++) {
    const bit = addedBit(path, mask);
    store<i32>(paths + PATH_BYTES * path, metricWith(path, bit), METRIC);
    store<i32>(bits + 4 * path, -bit);
  }
}

/** Stores the codeword of the best path that passes the CRC, or else of the best path. */
function choosePath(target: usize): void {
  const codewords = params.workValues;
  const bits = bitsOf(length, 0);
  let best = VACANT_METRIC;
  let bestPasses = false;
  for (let first: usize = 0; first < count; first += 4) {
    for (let w: usize = 0; w < wordCount; w++) {
      let word = i32x4.splat(0);
      for (let i = 32 * w + 32; i-- > 32 * w;) word = withBit(word, v128.load(bits + i * rowBytes + 4 * first));
      set(codewords, w, word);
    }
    const passing = i32x4.bitmask(passesRows(codewords, params.checks, params.checksEnd, 1));
    for (let lane: usize = 0; lane < min<usize>(4, count - first); lane++) {
      const metric = load<i32>(paths + PATH_BYTES * (first + lane), METRIC);
      const passes = ((passing >> (<i32>lane)) & 1) != 0;
      if (metric >= VACANT_METRIC || (passes == bestPasses ? metric >= best : bestPasses)) continue;
      best = metric;
      bestPasses = passes;
      for (let w: usize = 0; w < wordCount; w++)
        store<u32>(target + w * LANES, load<u32>(codewords + w * LANES + 4 * lane));
    }
  }
}

function start(intrinsic: usize): void {
  for (let i: usize = 0; i < length; i++) {
    const belief = v128.load32_splat(intrinsic + i * LANES);
    for (let at: usize = 0; at < rowBytes; at += LANES) v128.store(beliefsOf(length) + i * rowBytes + at, belief);
  }
  memory.fill(paths, 0, (PATH_BYTES * rowBytes) / 4);
  memory.fill(survivors, 0, (PATH_BYTES * rowBytes) / 4);
  for (let path: usize = 1; path < count; path++) store<i32>(paths + PATH_BYTES * path, VACANT_METRIC, METRIC);
  for (let at = 8 * count; at < 2 * rowBytes; at += 4) store<i32>(candidates + at, i32.MAX_VALUE);
}

function followPaths(): void {
  for (let leaf: usize = 0; leaf < length; leaf++) {
    for (let half = leaf == 0 ? length / 2 : leaf & -leaf; half > 0; half /= 2) {
      if (leaf & half) goThroughAncestors(half, leaf, false);
      else goLeft(half);
      for (let path: usize = 0; path < count; path++) store<u8>(paths + PATH_BYTES * path + ctz(half), <u8>path);
    }
    const mask: u64 = params.IS_PRECODED ? load<u64>(params.precoderMasks + 8 * leaf) : 0;
    if (isSet(params.informationMask, leaf)) fork(bitsOf(1, leaf), mask);
    else passFrozen(bitsOf(1, leaf), mask);
    for (let half: usize = 1; leaf & half; half *= 2) goThroughAncestors(half, leaf, true);
  }
}

/** The work memory holds 5 padded lengths of rows, each of the list size rounded up to a multiple of 4. */
export function bitwiseList(): void {
  count = params.LIST_SIZE;
  rowBytes = ((count + 3) / 4) * LANES;
  bitRows = params.workValues + 2 * length * rowBytes;
  for (let lane = 0; lane < 4; lane++) {
    if (!((params.lanes >> lane) & 1)) continue;
    start(params.intrinsic + 4 * lane);
    followPaths();
    choosePath(params.decided + 4 * lane);
  }
}
