// Soft-output list decoding (Yuan, Duffy and Médard, 2025). With exact LLRs a path's metric is −ln of its probability. The
// paths that the list drops stand for the codewords that it never sees, and src/decoders/list/doubt.ts says what each is worth.

/** The weight of all that has been dropped, in four parts, beside that of the metric `least`. */
const DROPPED = memory.data(16, 16);
let least: f32 = 0;
/** What is added to the metric of a path that is dropped at this leaf. */
let discount: f32 = 0;
/** Paths that have lost their place wait in the spare places, until there are four. */
const SPARE_AT: usize = 4 * MAX_LIST;
let waiting: usize = 0;

/** A cubic for 2ˣ from −½ to ½, which is within 10⁻⁴; 1.5·2²³, as in `exp2`; and what makes x of a cost. */
const ROUGH_EXP = memory.data<f32>([0.05517162, 0.24261113, 0.69326099, 0.99992807, 12582912, -LOG2_E, 20]);

/** About e^−cost, but never so small that a product of four underflows. */
function roughChanceOf(cost: v128): v128 {
  const x = mul(atMost(cost, constant(ROUGH_EXP, 6)), constant(ROUGH_EXP, 5));
  const shifted = add(x, constant(ROUGH_EXP, 4));
  const f = sub(x, sub(shifted, constant(ROUGH_EXP, 4)));
  return i32x4.add(horner(f, constant(ROUGH_EXP, 0), ROUGH_EXP, 1), i32x4.shl(shifted, 23));
}

function leastOf(x: v128): f32 {
  const pairs = atMost(x, v128.shuffle<f32>(x, x, 2, 3, 0, 1));
  return f32x4.extract_lane(atMost(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2)), 0);
}

/**
 * The weight of all the words that four paths have yet to offer, beside that of the next: each path's option KEY, and those
 * after it. At a leaf of flips any set of these makes a word, and a set of odd size also moves the pivot.
 */
function unofferedBy(leaf: Leaf, at: usize): v128 {
  const isLowRate = leaf.kind == LEAF_LOW_RATE;
  const first = v128.load(at, KEY);
  const cost = costsOf(first);
  const parents = v128.load(at, PARENT);
  const keysAt = v128.or(i32x4.shl(v128.and(parents, i32x4.splat(-16)), 5), v128.and(parents, i32x4.splat(15)));
  const a = KEYS + i32x4.extract_lane(keysAt, 0);
  const b = KEYS + i32x4.extract_lane(keysAt, 1);
  const c = KEYS + i32x4.extract_lane(keysAt, 2);
  const d = KEYS + i32x4.extract_lane(keysAt, 3);
  const pair = isLowRate ? splat(0) : inline.always(roughChanceOf(add(cost, cost)));
  let odd = splat(0);
  let even = odd;
  for (let i: usize = 0, end = LANES * (isLowRate ? 1 << leaf.informationBits : leaf.size); i < end; i += LANES) {
    const key = inline.always(gather(a + i, b + i, c + i, d + i));
    const chance = v128.andnot(inline.always(roughChanceOf(sub(key, cost))), i32x4.gt_s(first, key));
    const moreOdd = add(chance, mul(even, mul(chance, pair)));
    even = add(even, mul(chance, odd));
    odd = add(odd, moreOdd);
  }
  return isLowRate ? odd : add(odd, mul(even, inline.always(roughChanceOf(sub(cost, costsOf(v128.load(at, PIVOT)))))));
}

/** Drops the first `count` of four paths, or with `offers` all that they have yet to offer. */
function drop(leaf: Leaf, at: usize, count: usize, offers: bool): void {
  const lanes = lanesOf((1 << (<u32>min<usize>(count, 4))) - 1);
  const metrics = pick(lanes, add(v128.load(at + (offers ? OFFER : METRIC)), splat(discount)), splat(NO_PATH));
  const own = inline.always(leastOf(metrics));
  if (own > least + NEGLIGIBLE || own >= NO_PATH) return;
  let dropped = v128.load(DROPPED);
  if (own < least) dropped = mul(dropped, inline.always(roughChanceOf(splat(least - own))));
  least = min(least, own);
  const chances = inline.always(roughChanceOf(sub(metrics, splat(least))));
  v128.store(DROPPED, add(dropped, v128.and(offers ? mul(chances, unofferedBy(leaf, at)) : chances, lanes)));
}

function dropWaiting(leaf: Leaf): void {
  drop(leaf, SPARE_AT, waiting, false);
  drop(leaf, SPARE_AT, waiting, true);
  waiting = 0;
}

export function startDropping(): void {
  v128.store(DROPPED, splat(0));
  least = NO_PATH;
}

/** Before the offers at the `index`th leaf. */
export function setDiscount(index: usize, count: usize): void {
  discount = load<f32>(params.discounts + 4 * index) - params.followingShare * bestMetric(count);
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

/** After the offers at a leaf. */
export function dropUnoffered(leaf: Leaf, count: usize): void {
  if (waiting) dropWaiting(leaf);
  for (let place: usize = 0; place < count; place += 4) drop(leaf, 4 * place, count - place, true);
}

// When the paths have ended, a path's OFFER is its metric above the leader's, or NO_PATH if it fails the CRC. The leader is the
// best that passes.

function weightOfMetric(metric: f32): f32 {
  return metric > LARGEST_EXPONENT ? 0 : f32x4.extract_lane(exp2(splat(max(metric, -LARGEST_EXPONENT) * -LOG2_E)), 0);
}

function weightAt(at: usize): f32 {
  return weightOfMetric(load<f32>(at, OFFER));
}

/**
 * The words with a 0 at a bit have the weight A, and those with a 1 B. Those never seen have Q, and follow the channel's ratio
 * R. The extrinsic ratio is then (A·(1 + 1/R) + Q) / (B·(1 + R) + Q). `unseen` is the metric of Q.
 */
function weighBits(count: usize, leader: usize, lane: usize, unseen: f32): void {
  // For each bit, the weight of the words that differ from the leader there. Few do.
  const others = params.workValues;
  let listed = weightOfCost(splat(NO_PATH));
  for (let at: usize = 0; at < 4 * length; at += LANES) v128.store(others + at, listed);
  for (let at: usize = 0; at < 4 * count; at += 4) {
    if (load<f32>(at, OFFER) > IMPOSSIBLE) continue;
    const weight = weightOfCost(v128.load32_splat(at, OFFER));
    listed = weightSum(listed, weight, 1);
    for (let w: usize = 0; w < wordCount; w++) {
      let differing = load<u32>(codewordOf(at) + w * rowBytes) ^ load<u32>(codewordOf(leader) + w * rowBytes);
      for (; differing; differing &= ~(15 << (ctz(differing) & ~3))) {
        const bit = ctz(differing) & ~3;
        const quad = others + 128 * w + 4 * bit;
        v128.store(quad, pick(lanesOf(differing >> bit), weightSum(v128.load(quad), weight, 1), v128.load(quad)));
      }
    }
  }
  const unit = weightOfCost(splat(0));
  const rest = weightOfCost(splat(unseen));
  const word = codewordOf(leader);
  for (let bit: usize = 0, end = length; bit < end; bit += 4) {
    const areOnes = lanesOf(load<u32>(word + (bit >> 5) * rowBytes) >> (<u32>bit));
    const against = v128.load(others + 4 * bit);
    const agreeing = weightSum(listed, against, -1);
    const from = params.intrinsic + 4 * lane + bit * LANES;
    const ratio = weightOf(inline.always(gather(from, from + LANES, from + 2 * LANES, from + 3 * LANES)));
    const ifZero = weightProduct(pick(areOnes, against, agreeing), weightSum(unit, weightRatio(unit, ratio), 1));
    const ifOne = weightProduct(pick(areOnes, agreeing, against), weightSum(unit, ratio, 1));
    const beliefs = fromWeight(weightRatio(weightSum(ifZero, rest, 1), weightSum(ifOne, rest, 1)));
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
  const dropped = load<f32>(DROPPED) + load<f32>(DROPPED, 4) + load<f32>(DROPPED, 8) + load<f32>(DROPPED, 12);
  const logOfDropped = LN_2 * f32x4.extract_lane(log2(splat(max<f32>(dropped, 1))), 0);
  const unseen = least - logOfDropped + params.followingShare * bestMetric(count) - best;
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
  const wrong = rivals + weightOfMetric(unseen);
  const total = wrong + ownWeight;
  store<f32>(params.doubt + 4 * lane, wrong / total);
  if (params.extrinsic != UNUSED) weighBits(count, leader, lane, unseen);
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
