// Soft-output list decoding (Yuan, Duffy and Médard, 2025). With exact LLRs a path's metric is −ln of its probability. The
// paths that the list drops stand for the codewords that it never sees, and src/decoders/list/doubt.ts says what each is worth.

/** The metric of all that has been dropped, in four parts. */
const DROPPED = memory.data(16, 16);
/** Paths that have lost their place wait in the spare places, until there are four. */
const SPARE_AT: usize = 4 * MAX_LIST;
let waiting: usize = 0;
/** The address of this leaf's discount. */
let discount: usize = 0;

/** e^−metric. */
function chanceOf(metric: v128): v128 {
  return exp2(mul(atMost(metric, splat(LARGEST_EXPONENT)), splat(-LOG2_E)));
}

function logOf(x: v128): v128 {
  return mul(log2(x), splat(LN_2));
}

/** The metric of two paths taken together. */
function either(a: v128, b: v128): v128 {
  return sub(atMost(a, b), logOf(add(one(), inline.always(chanceOf(f32x4.abs(sub(a, b)))))));
}

/**
 * The metric of all the words that four paths have yet to offer: each one's option KEY, and those after it. At a leaf of
 * flips any set of these makes a word, and a set of odd size also moves the pivot. The sums are relative to the next offer.
 */
function unofferedBy(leaf: Leaf, at: usize): v128 {
  const isLowRate = leaf.kind == LEAF_LOW_RATE;
  const first = v128.load(at, KEY);
  const cost = costsOf(first);
  const parents = v128.load(at, PARENT);
  const keysAt = v128.or(i32x4.shl(v128.and(parents, i32x4.splat(-16)), 5), v128.and(parents, i32x4.splat(15)));
  const joins = splat(isLowRate ? 0 : 1);
  const pair = mul(joins, inline.always(chanceOf(add(cost, cost))));
  let odd = splat(0);
  let even = odd;
  for (
    let keys = KEYS, end = keys + LANES * (isLowRate ? 1 << leaf.informationBits : leaf.size);
    keys < end;
    keys += LANES
  ) {
    const key = inline.always(gatherAt(keys, keysAt));
    const chance = v128.and(inline.always(chanceOf(sub(costsOf(key), cost))), i32x4.ge_s(key, first));
    const moreOdd = mul(chance, add(one(), mul(even, pair)));
    even = add(even, mul(chance, odd));
    odd = add(odd, moreOdd);
  }
  const evenShare = mul(joins, inline.always(chanceOf(sub(cost, costsOf(v128.load(at, PIVOT))))));
  return sub(v128.load(at, OFFER), logOf(atLeast(add(odd, mul(even, evenShare)), one())));
}

/** For the first `count` lanes. */
function drop(metrics: v128, count: usize): void {
  const counted = pick(lanesOf((1 << (<u32>min<usize>(count, 4))) - 1), metrics, splat(NO_PATH));
  v128.store(DROPPED, inline.always(either(v128.load(DROPPED), add(counted, v128.load32_splat(discount)))));
}

function dropWaiting(leaf: Leaf): void {
  if (waiting) drop(either(v128.load(SPARE_AT, METRIC), unofferedBy(leaf, SPARE_AT)), waiting);
  waiting = 0;
}

export function startDropping(): void {
  v128.store(DROPPED, splat(NO_PATH));
  discount = params.discounts;
}

/** For a path that is about to lose its place. */
export function dropPath(leaf: Leaf, at: usize): void {
  if (load<f32>(at, METRIC) == NO_PATH) return;
  const spare = SPARE_AT + 4 * waiting++;
  store<u32>(spare, load<u32>(at, METRIC), METRIC);
  store<u32>(spare, load<u32>(at, OFFER), OFFER);
  store<u32>(spare, load<u32>(at, KEY), KEY);
  store<u32>(spare, load<u32>(at, PIVOT), PIVOT);
  store<u32>(spare, load<u32>(at, PARENT), PARENT);
  if (waiting == 4) dropWaiting(leaf);
}

/** Ends every leaf. */
export function dropUnoffered(leaf: Leaf, count: usize): void {
  dropWaiting(leaf);
  for (let place: usize = 0; place < count && leaf.informationBits > 0; place += 4)
    drop(unofferedBy(leaf, 4 * place), count - place);
  discount += 4;
}

// When the paths have ended, a path's OFFER is its metric above the leader's, or NO_PATH if it fails the CRC. The leader is the
// best that passes.

function weightAt(at: usize): f32 {
  return load<f32>(at, OFFER) == NO_PATH ? 0 : f32x4.extract_lane(chanceOf(v128.load32_splat(at, OFFER)), 0);
}

/**
 * A bit's extrinsic LLR, in favour of the leader's value. The words that agree with that have the weight A, the others B,
 * and those never seen Q, which follow the channel's LLR ℓ: it is ln((A·(1 + e^−ℓ) + Q) / (B·(1 + e^ℓ) + Q)).
 */
function extrinsicOf(llr: v128, listed: v128, others: v128, unseen: v128): v128 {
  const factor = add(one(), inline.always(chanceOf(f32x4.abs(llr))));
  const agreeing = mul(factor, sub(listed, inline.always(chanceOf(others))));
  const metricFor = atMost(llr, splat(0));
  const metricAgainst = sub(others, atLeast(llr, splat(0)));
  const sumFor = inline.always(scaledSum(agreeing, sub(metricFor, unseen)));
  const ratio = div(sumFor, inline.always(scaledSum(factor, sub(metricAgainst, unseen))));
  return add(sub(atMost(metricAgainst, unseen), atMost(metricFor, unseen)), inline.always(logOf(ratio)));
}

/** weight·e^−gap + 1, over the larger of e^−gap and 1. */
function scaledSum(weight: v128, gap: v128): v128 {
  const chance = inline.always(chanceOf(f32x4.abs(gap)));
  return pick(f32x4.lt(gap, splat(0)), add(weight, chance), add(mul(weight, chance), one()));
}

/** `listed` is the weight of all the words in the list, and `unseen` the metric of the others. */
function weighBits(count: usize, leader: usize, lane: usize, listed: f32, unseen: f32): void {
  // For each bit, the metric of the words that differ from the leader there.
  const others = params.workValues;
  for (let at: usize = 0; at < 4 * length; at += LANES) v128.store(others + at, splat(NO_PATH));
  for (let at: usize = 0; at < 4 * count; at += 4) {
    for (let w: usize = 0; w < wordCount && load<f32>(at, OFFER) < IMPOSSIBLE; w++) {
      let differing = load<u32>(codewordOf(at) + w * rowBytes) ^ load<u32>(codewordOf(leader) + w * rowBytes);
      for (; differing; differing &= ~(15 << (ctz(differing) & ~3))) {
        const bit = ctz(differing) & ~3;
        const quad = others + 128 * w + 4 * bit;
        const both = inline.always(either(v128.load(quad), v128.load32_splat(at, OFFER)));
        v128.store(quad, pick(lanesOf(differing >> bit), both, v128.load(quad)));
      }
    }
  }
  for (let bit: usize = 0; bit < length; bit += 4) {
    const signs = v128.and(lanesOf(load<u32>(codewordOf(leader) + (bit >> 5) * rowBytes) >> (<u32>bit)), splat(-0.0));
    const from = params.intrinsic + 4 * lane + bit * LANES;
    const llr = v128.xor(inline.always(toLlr(gather(from, from + LANES, from + 2 * LANES, from + 3 * LANES))), signs);
    const extrinsic = inline.always(extrinsicOf(llr, splat(listed), v128.load(others + 4 * bit), splat(unseen)));
    const beliefs = inline.always(fromLlr(v128.xor(extrinsic, signs)));
    const to = params.extrinsic + 4 * lane + bit * LANES;
    v128.store32_lane(to, beliefs, 0);
    v128.store32_lane(to + LANES, beliefs, 1);
    v128.store32_lane(to + 2 * LANES, beliefs, 2);
    v128.store32_lane(to + 3 * LANES, beliefs, 3);
  }
}

/** `stride` is the distance of the codeword's words. */
function setCandidate(row: usize, lane: usize, codeword: usize, stride: usize, probability: f32): void {
  store<f32>(params.probabilities + row * LANES + 4 * lane, probability);
  for (let w: usize = 0; w < wordCount; w++)
    store<u32>(
      params.candidates + (row * wordCount + w) * LANES + 4 * lane,
      codeword ? load<u32>(codeword + w * stride) : 0,
    );
}

/** Those after the decided word: the paths that pass the CRC, then those that fail it, then zeros. */
function listOthers(count: usize, own: usize, lane: usize, total: f32): void {
  let row: usize = 1;
  for (let fails = 0; fails < 2; fails++) {
    rankPaths(count);
    for (let rank: usize = 0; rank < count && row < params.candidateCount; rank++) {
      const at = nextBest(count);
      if (at != own && i32(load<f32>(at, OFFER) == NO_PATH) == fails)
        setCandidate(row++, lane, codewordOf(at), rowBytes, weightAt(at) / total);
    }
  }
  for (; row < params.candidateCount; row++) setCandidate(row, lane, 0, 0, 0);
}

function isDecided(at: usize, lane: usize): bool {
  for (let w: usize = 0; w < wordCount; w++)
    if (load<u32>(codewordOf(at) + w * rowBytes) != load<u32>(params.decided + w * LANES + 4 * lane)) return false;
  return true;
}

/** Weighs the decided word against the list's. If no path passes the CRC, `leader` is any. */
export function weighWords(count: usize, leader: usize, lane: usize): void {
  const best = passes(codewordOf(leader)) ? load<f32>(leader, METRIC) : NO_PATH;
  let dropped = v128.load(DROPPED);
  dropped = either(dropped, v128.shuffle<f32>(dropped, dropped, 2, 3, 0, 1));
  const unseen = f32x4.extract_lane(either(dropped, v128.shuffle<f32>(dropped, dropped, 1, 0, 3, 2)), 0) - best;
  let own: usize = UNUSED;
  let ownWeight: f32 = 0;
  let rivals: f32 = 0;
  for (let at: usize = 0; at < 4 * count; at += 4) {
    store<f32>(at, passes(codewordOf(at)) ? load<f32>(at, METRIC) - best : NO_PATH, OFFER);
    if (isDecided(at, lane)) {
      own = at;
      ownWeight = weightAt(at);
    } else rivals += weightAt(at);
  }
  const wrong = rivals + f32x4.extract_lane(chanceOf(splat(max(unseen, -LARGEST_EXPONENT))), 0);
  const total = wrong + ownWeight;
  store<f32>(params.doubt + 4 * lane, wrong / total);
  if (params.extrinsic != UNUSED) weighBits(count, leader, lane, rivals + ownWeight, unseen);
  if (params.candidates == UNUSED) return;
  setCandidate(0, lane, params.decided + 4 * lane, LANES, ownWeight / total);
  listOthers(count, own, lane, total);
}

// The chance that any block's word is wrong, and whether that rejects the frame.
export function judge(): void {
  let chance = splat(0);
  for (let block: usize = 0; block < blocks; block++)
    chance = add(chance, mul(sub(one(), chance), get(params.doubt, 4 * block)));
  chance = pick(i32x4.neg(get(params.outcome, OUTCOME_PASSED)), chance, one());
  set(params.errorProbability, 0, chance);
  set(params.outcome, OUTCOME_REJECTED, i32x4.neg(f32x4.gt(chance, splat(params.rejectAbove))));
}
