// Beliefs about symbols of ±1 from a rough estimate of their noise, at a small share of the tracker's cost.
//
// A block's e is the weighted mean of (|y| − 1)² over its samples. An exponential smoother runs over e forwards and then
// backwards, giving s. A block's level is σ² = mean(e) + k·(s − mean(e)), where k is the Wiener gain for the drift that
// the covariance of neighbouring e shows. src/estimators/hmm/hmm.ts has the numbers.

const SAMPLES = memory.data<f32>([-MAX_SAMPLE, MAX_SAMPLE]);

function blockNoise(samples: usize, first: usize, end: usize): v128 {
  let squares = splat(0);
  let outer = splat(0);
  for (let t = first; t < end; t++) {
    const distance = sub(atMost(f32x4.abs(get(samples, t)), constant(SAMPLES, 1)), one());
    squares = add(squares, mul(distance, distance));
    outer = add(outer, mul(distance, atLeast(distance, splat(0))));
  }
  const total = add(
    mul(squares, splat(ROUGH_INNER_WEIGHT)),
    mul(outer, splat(ROUGH_OUTER_WEIGHT - ROUGH_INNER_WEIGHT)),
  );
  return mul(total, splat(1 / <f32>(end - first)));
}

function mix(from: v128, to: v128, share: v128): v128 {
  return add(from, mul(sub(to, from), share));
}

export function roughBeliefs(): void {
  const count = symbols;
  const blocks = (count + ROUGH_BLOCK - 1) / ROUGH_BLOCK;
  let level = splat(0);
  let total = level;
  let products = level;
  let last = level;
  let loudest = level;
  for (let block: usize = 0; block < blocks; block++) {
    const e = blockNoise(params.samples, ROUGH_BLOCK * block, min(ROUGH_BLOCK * (block + 1), count));
    set(params.smoothed, block, (level = mix(level, e, splat(max(ROUGH_SMOOTHING, 1 / <f32>(block + 1))))));
    total = add(total, e);
    products = add(products, mul(e, last));
    loudest = atLeast(loudest, e);
    last = e;
  }
  const mean = atLeast(div(total, splat(<f32>blocks)), splat(NOISE_FLOOR));
  const covariance = sub(div(products, mul(splat(<f32>max(blocks - 1, 1)), mul(mean, mean))), one());
  const drift = atLeast(sub(covariance, splat(ROUGH_CHANCE_COVARIANCE / sqrt(<f32>blocks))), splat(0));
  const following = div(drift, add(drift, splat(ROUGH_SMOOTHED_VARIANCE)));
  // A frame with a loud block gets no beliefs at all, which testFit then refuses.
  const trust = v128.andnot(splat(2), f32x4.gt(loudest, splat(ROUGH_LOUDEST_BLOCK * params.limit)));
  for (let block = blocks; block-- > 0;) {
    level = mix(level, get(params.smoothed, block), splat(ROUGH_SMOOTHING));
    set(params.smoothed, block, div(trust, add(mix(mean, level, following), splat(ROUGH_LEAST_LEVEL * params.limit))));
  }
  for (let t: usize = 0; t < count; t += 4) {
    const scale = get(params.smoothed, t / ROUGH_BLOCK);
    const a = mul(within(get(params.samples, t), SAMPLES), scale);
    const b = mul(within(get(params.samples, t + 1), SAMPLES), scale);
    const c = mul(within(get(params.samples, t + 2), SAMPLES), scale);
    const d = mul(within(get(params.samples, t + 3), SAMPLES), scale);
    inline.always(believeFour(params.beliefs, params.bitOfSlot, t, a, b, c, d));
  }
  believePadding();
}

// Withdraws a pass of the CRC unless the word also fits the beliefs that it was decoded from.
//
// Let L be a belief's size in bits, and p = 1 / (1 + 2^L) the chance that its sign is wrong. The word's discrepancy D is
// the sum of L over the signs that it contradicts. For the word that was sent, D has the mean Σ L·p and the variance
// Σ L²·p·(1 − p), and a word that SC reached after a wrong decision mostly lies far above that. The word's whole cost,
// D − Σ log₂(1 − p), must also be clearly under the code's redundancy, which is about what a word found by chance costs.

/** A float's bits, read as an integer, are its log₂ to within 0.09, in steps of this. */
const PER_BIT = memory.data<f32>([1 / 8388608.0]);

export function testFit(): void {
  const unit = one();
  const perBit = constant(PER_BIT, 0);
  let discrepancy = splat(0);
  let mean = splat(0);
  let variance = splat(0);
  let chances = splat(0);
  let squares = splat(0);
  for (let w: usize = 0; w < blocks * wordCount; w++) {
    let bits = get(params.decided, w);
    for (let i = 32 * w + 32; i-- > 32 * w; bits = i32x4.shl(bits, 1)) {
      const ratio = inline.always(toRatio(get(params.intrinsic, i)));
      const llr = mul(f32x4.convert_i32x4_s(i32x4.sub(ratio, unit)), perBit);
      const size = f32x4.abs(llr);
      const p = div(atMost(ratio, unit), add(unit, ratio));
      const expected = mul(size, p);
      discrepancy = add(discrepancy, v128.and(size, i32x4.shr_s(v128.xor(llr, bits), 31)));
      mean = add(mean, expected);
      variance = add(variance, mul(expected, sub(size, expected)));
      chances = add(chances, p);
      squares = add(squares, mul(p, p));
    }
  }
  const margin = mul(splat(FIT_DEVIATIONS), f32x4.sqrt(atLeast(variance, splat(0))));
  const cost = add(discrepancy, add(mul(chances, splat(FIT_LINEAR_COST)), mul(squares, splat(FIT_SQUARE_COST))));
  const isTypical = f32x4.le(discrepancy, add(mul(splat(FIT_SLACK), mean), margin));
  const beatsChance = f32x4.le(add(cost, margin), splat(params.redundancy));
  set(params.outcome, OUTCOME_PASSED, v128.and(get(params.outcome, OUTCOME_PASSED), v128.and(isTypical, beatsChance)));
}
