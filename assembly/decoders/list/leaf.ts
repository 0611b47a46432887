// What a path can do at a leaf. It takes its best word, and offers its next best to a new path.
//
// A path's options are flips of single bits, or at a low-rate leaf whole words. Each has a key: its cost, with its number
// in place of the last five bits. So the least key is the best option, and says which that is.
// Four paths are scored together, a lane each, so that no minimum runs across a vector. Lanes beyond the list hold anything.

const OPTION_NUMBER = <i32>LARGEST_LEAF - 1;
const SIGN = i32.MIN_VALUE;

/** For each of the leaf's beliefs, what it costs to follow it; and after those, each one's LLR. */
const WEIGHTS = memory.data(<i32>(8 * LARGEST_LEAF * MAX_LIST), 16);
/** For each four paths, a vector for each option. */
export const KEYS = memory.data(<i32>(4 * LARGEST_LEAF * MAX_LIST), 16);
/** Four paths' LLRs, a vector for each position. */
const LLRS = memory.data(<i32>(LARGEST_LEAF * LANES), 16);

/** The first key of the path that entered the leaf there. */
function keysOf(at: usize): usize {
  return KEYS + LARGEST_LEAF * (at & -LANES) + (at % LANES);
}

function costOf(key: i32): f32 {
  return reinterpret<f32>(key & ~OPTION_NUMBER);
}

export function costsOf(keys: v128): v128 {
  return v128.and(keys, i32x4.splat(~OPTION_NUMBER));
}

function wordOf(leaf: Leaf, option: i32): i32 {
  return load<i32>(changetype<usize>(leaf) + 4 * (LEAF_FIELDS + (option & OPTION_NUMBER)));
}

function pairSums(a: v128, b: v128): v128 {
  return add(v128.shuffle<f32>(a, b, 0, 2, 4, 6), v128.shuffle<f32>(a, b, 1, 3, 5, 7));
}

/** The sums of four paths' `span` bytes, in the GPU's order. */
function totals(costs: usize, span: usize): v128 {
  let a = splat(0);
  let b = a;
  let c = a;
  let d = a;
  const end = costs + span;
  do {
    a = add(a, v128.load(costs));
    b = add(b, v128.load(costs + span));
    c = add(c, v128.load(costs + 2 * span));
    d = add(d, v128.load(costs + 3 * span));
  } while ((costs += LANES) < end);
  return pairSums(pairSums(a, b), pairSums(c, d));
}

/** Gives each of four paths' `span` bytes a lane of LLRS. */
function transpose(llrs: usize, span: usize): void {
  let to = LLRS;
  const end = llrs + span;
  do {
    const a = v128.load(llrs);
    const b = v128.load(llrs + span);
    const c = v128.load(llrs + 2 * span);
    const d = v128.load(llrs + 3 * span);
    const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
    const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
    const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
    const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
    set(to, 0, v128.shuffle<f64>(abLow, cdLow, 0, 2));
    set(to, 1, v128.shuffle<f64>(abLow, cdLow, 1, 3));
    set(to, 2, v128.shuffle<f64>(abHigh, cdHigh, 0, 2));
    set(to, 3, v128.shuffle<f64>(abHigh, cdHigh, 1, 3));
    to += 4 * LANES;
  } while ((llrs += LANES) < end);
}

/** Sums the sizes in LLRS at these bits, in the GPU's order. */
function costAgainst(size: usize, bits: v128): v128 {
  let a = splat(0);
  let b = a;
  let c = a;
  let d = a;
  let at = LLRS;
  do {
    a = add(a, v128.and(get(at, 0), hasBit(bits, 0)));
    b = add(b, v128.and(get(at, 1), hasBit(bits, 1)));
    c = add(c, v128.and(get(at, 2), hasBit(bits, 2)));
    d = add(d, v128.and(get(at, 3), hasBit(bits, 3)));
    bits = i32x4.shr_u(bits, 4);
  } while ((at += 4 * LANES) < LLRS + size * LANES);
  return add(add(a, b), add(c, d));
}

function setPaths(at: usize, word: v128, cost: v128, key: v128, pivot: v128): void {
  const metric = add(v128.load(at, METRIC), cost);
  v128.store(at, metric, METRIC);
  v128.store(at, add(metric, add(costsOf(key), costsOf(pivot))), OFFER);
  v128.store(at, key, KEY);
  v128.store(at, pivot, PIVOT);
  v128.store(at, word, WORD);
}

function scoreLowRate(leaf: Leaf, at: usize, agreeing: v128): void {
  const size = leaf.size;
  let signs = splat(0);
  let position = size * LANES;
  do {
    const llr = v128.load((position -= LANES), LLRS);
    signs = withBit(signs, f32x4.lt(llr, splat(0)));
    v128.store(position, v128.and(llr, i32x4.splat(~SIGN)), LLRS);
  } while (position > 0);
  const offset = v128.load(at, WORD);
  const keys = KEYS + LARGEST_LEAF * at;
  let word = offset;
  let best = i32x4.splat(NO_OPTION);
  let second = best;
  for (let option = 0, options = 1 << leaf.informationBits; option < options; option++) {
    const candidate = v128.xor(offset, i32x4.splat(wordOf(leaf, option)));
    const key = v128.or(costsOf(costAgainst(size, v128.xor(candidate, signs))), i32x4.splat(option));
    set(keys, option, key);
    word = pick(i32x4.lt_s(key, best), candidate, word);
    second = i32x4.min_s(second, i32x4.max_s(best, key));
    best = i32x4.min_s(best, key);
  }
  setPaths(at, word, add(agreeing, costsOf(best)), second, v128.or(best, i32x4.splat(SIGN)));
}

/** For rate-1 and single-parity-check leaves. */
function scoreFlips(leaf: Leaf, at: usize, agreeing: v128): void {
  const keys = KEYS + LARGEST_LEAF * at;
  let word = splat(0);
  let best = i32x4.splat(NO_OPTION);
  let second = best;
  let number = i32x4.splat(<i32>leaf.size);
  let position = leaf.size * LANES;
  do {
    const llr = v128.load((position -= LANES), LLRS);
    word = withBit(word, f32x4.lt(llr, splat(0)));
    number = i32x4.add(number, i32x4.splat(-1));
    const key = v128.or(v128.and(llr, i32x4.splat(~(SIGN | OPTION_NUMBER))), number);
    v128.store(keys + position, key);
    second = i32x4.min_s(second, i32x4.max_s(best, key));
    best = i32x4.min_s(best, key);
  } while (position > 0);
  if (leaf.kind == LEAF_SINGLE_PARITY) {
    const fails = isOdd(v128.xor(word, v128.load(at, WORD)));
    // Lanes cannot shift by counts of their own, so the weakest bit comes from the float −2ⁿ.
    const power = i32x4.add(splat(-1), i32x4.shl(v128.xor(best, costsOf(best)), 23));
    word = v128.xor(word, v128.and(i32x4.neg(i32x4.trunc_sat_f32x4_s(power)), fails));
    setPaths(at, word, add(agreeing, v128.and(costsOf(best), fails)), second, v128.or(best, i32x4.shl(fails, 31)));
  } else setPaths(at, word, agreeing, best, splat(0));
}

/** Each of the first `count` paths takes its best word. */
export function scoreLeaf(leaf: Leaf, count: usize): void {
  const size = leaf.size;
  const beliefs = beliefsOf(size);
  const bytes: usize = 4 * size * count;
  const hasOffsets = leaf.offsetRows < leaf.historyRows;
  const isFrozen = leaf.informationBits == 0;
  let ats = i32x4(0, 4, 8, 12);
  for (let at: usize = 0; at < 4 * count; at += LANES) {
    v128.store(at, ats, PARENT);
    v128.store(at, hasOffsets ? offsetsOf(leaf, at) : splat(0), WORD);
    ats = i32x4.add(ats, i32x4.splat(<i32>LANES));
  }
  let quad: usize = 0;
  if (isFrozen) {
    do {
      let belief = v128.load(beliefs + quad);
      if (hasOffsets)
        belief = flipped(
          belief,
          lanesOf(load<u32>((quad >> ctz(size)) & ~3, WORD) >> (<u32>((quad / 4) & (size - 1)))),
        );
      v128.store(quad, weightOfZero(belief), WEIGHTS);
    } while ((quad += LANES) < bytes);
  } else {
    do {
      const belief = v128.load(beliefs + quad);
      v128.store(quad, weightOfZero(flipped(belief, isOne(belief))), WEIGHTS);
      v128.store(bytes + quad, weightOf(belief), WEIGHTS);
    } while ((quad += LANES) < bytes);
  }
  if (WEIGHTS_NEED_LOGS) takeLogs(WEIGHTS, WEIGHTS + (isFrozen ? bytes : 2 * bytes));
  for (let at: usize = 0; at < 4 * count; at += LANES) {
    const agreeing = totals(WEIGHTS + size * at, 4 * size);
    if (isFrozen) {
      v128.store(at, add(v128.load(at, METRIC), agreeing), METRIC);
      continue;
    }
    transpose(WEIGHTS + bytes + size * at, 4 * size);
    if (leaf.kind == LEAF_LOW_RATE) scoreLowRate(leaf, at, agreeing);
    else scoreFlips(leaf, at, agreeing);
  }
}

/** The least of a path's keys above `after`. Lower ones wrap round to the top. */
function nextKey(keys: usize, count: usize, after: i32): i32 {
  const floor = after + 1;
  let best: u32 = NO_OPTION - floor;
  const end = keys + count * LANES;
  do best = min(best, min<u32>(load<i32>(keys) - floor, load<i32>(keys, LANES) - floor));
  while ((keys += 2 * LANES) < end);
  return best + floor;
}

function setOffer(at: usize, metric: f32, key: i32, pivot: i32): void {
  store<i32>(at, key, KEY);
  store<f32>(at, metric + (costOf(key) + costOf(pivot)), OFFER);
}

/** Makes `child` the path that `source` offers. Both then offer the next option. */
export function takeOffer(leaf: Leaf, source: usize, child: usize): void {
  const isLowRate = leaf.kind == LEAF_LOW_RATE;
  const isParity = leaf.kind == LEAF_SINGLE_PARITY;
  const key = load<i32>(source, KEY);
  const pivot = load<i32>(source, PIVOT);
  const offer = load<f32>(source, OFFER);
  const parent = load<usize>(source, PARENT);
  const next = nextKey(keysOf(parent), isLowRate ? 1 << leaf.informationBits : leaf.size, key);
  const change = isLowRate ? wordOf(leaf, key ^ pivot) : (1 << key) ^ (i32(isParity) << pivot);
  const childPivot = isParity ? pivot ^ SIGN : pivot;
  store<f32>(child, offer, METRIC);
  store<i32>(child, childPivot, PIVOT);
  store<usize>(child, parent, PARENT);
  store<i32>(child, load<i32>(source, WORD) ^ change, WORD);
  store<i32>(child, load<i32>(source, HISTORY_LOW), HISTORY_LOW);
  store<i32>(child, load<i32>(source, HISTORY_HIGH), HISTORY_HIGH);
  setOffer(child, offer, isLowRate ? NO_OPTION : next, childPivot);
  setOffer(source, load<f32>(source, METRIC), next, pivot);
}
