// Beliefs about symbols of ±1 from a rough estimate of their noise, at a small share of the tracker's cost.
//
// A block's e is the weighted mean of (|y| − 1)² over its samples. An exponential smoother runs over e forwards and then
// backwards, giving s. A block's level is σ² = mean(e) + k·(s − mean(e)), where k is the Wiener gain for the drift that
// the covariance of neighbouring e shows. src/estimators/hmm/hmm.ts has the numbers.
//
// A team's members each take a block, and all run the smoother.

fn weightedSquares(t: u32) -> vec4f {
  let distances = abs(clampedSamples(t)) - 1;
  let weights = select(vec4f(ROUGH_INNER_WEIGHT), vec4f(ROUGH_OUTER_WEIGHT), distances > vec4f(0));
  return select(vec4f(0), weights * distances * distances, areSent(t));
}

fn blockNoise(block: u32) -> f32 {
  const_assert ROUGH_BLOCK == 8;
  let t = ROUGH_BLOCK * block;
  return sum(weightedSquares(t) + weightedSquares(t + 4)) / f32(min(ROUGH_BLOCK, params.symbols - t));
}

// Over the blocks so far: the smoother's value, the sums of e and of neighbours' products, the last e and the largest.
struct Summary { smoothed: f32, total: f32, products: f32, last: f32, loudest: f32 }

fn withBlock(so: Summary, block: u32, e: f32) -> Summary {
  let step = max(ROUGH_SMOOTHING, 1 / f32(block + 1));
  return Summary(mix(so.smoothed, e, step), so.total + e, so.products + e * so.last, e, max(so.loudest, e));
}

fn smoothForwards(blocks: u32) -> Summary {
  var summary: Summary;
  for (var first = 0u; first < blocks; first += TEAM) {
    offer(vec4f(blockNoise(min(first + member, blocks - 1))));
    summary = withBlock(summary, first, offerOf(0).x);
    var own = summary.smoothed;
    if (TEAM > 1) {
      for (var other = 1u; other < min(TEAM, blocks - first); other++) {
        summary = withBlock(summary, first + other, offerOf(other).x);
        if (other == member) { own = summary.smoothed; }
      }
    }
    if (first + member < blocks) { setValue(params.smoothed + first + member, own); }
  }
  return summary;
}

fn believeFour(t: u32, scale: f32) { setBeliefs(t, bitsOfSlots(t), clampedSamples(t) * scale); }

@compute @team fn roughBeliefs() {
  let blocks = (params.symbols + ROUGH_BLOCK - 1) / ROUGH_BLOCK;
  let summary = smoothForwards(blocks);
  let mean = max(summary.total / f32(blocks), NOISE_FLOOR);
  let covariance = summary.products / (f32(max(blocks - 1, 1)) * mean * mean) - 1;
  let drift = max(covariance - ROUGH_CHANCE_COVARIANCE / sqrt(f32(blocks)), 0);
  let following = drift / (drift + ROUGH_SMOOTHED_VARIANCE);
  // A frame with a loud block gets no beliefs at all, which testFit then refuses.
  let trust = select(2.0, 0, summary.loudest > ROUGH_LOUDEST_BLOCK * params.limit);

  var smoothed = summary.smoothed;
  for (var end = (blocks + TEAM - 1) & ~(TEAM - 1); end > 0; end -= TEAM) {
    let block = end - TEAM + member;
    var own = 0.0;
    if (block < blocks) { own = value(params.smoothed + block); }
    offer(vec4f(own));
    if (TEAM > 1) {
      for (var other = min(TEAM, blocks + TEAM - end) - 1; other > 0; other--) {
        smoothed = mix(smoothed, offerOf(other).x, ROUGH_SMOOTHING);
        if (other == member) { own = smoothed; }
      }
    }
    smoothed = mix(smoothed, offerOf(0).x, ROUGH_SMOOTHING);
    let level = mix(mean, select(own, smoothed, member == 0), following) + ROUGH_LEAST_LEVEL * params.limit;
    if (block < blocks) {
      believeFour(ROUGH_BLOCK * block, trust / level);
      believeFour(ROUGH_BLOCK * block + 4, trust / level);
    }
  }
  for (var t = ROUGH_BLOCK * blocks + 4 * member; t < params.slotLength; t += 4 * TEAM) { believeFour(t, 0); }
  endScatter(params.beliefs);
}

// Withdraws a pass of the CRC unless the word also fits the beliefs that it was decoded from.
//
// Let L be a belief's size in bits, and p = 1 / (1 + 2^L) the chance that its sign is wrong. The word's discrepancy D is
// the sum of L over the signs that it contradicts. For the word that was sent, D has the mean Σ L·p and the variance
// Σ L²·p·(1 − p), and a word that SC reached after a wrong decision mostly lies far above that. The word's whole cost,
// D − Σ log₂(1 − p), must also be clearly under the code's redundancy, which is about what a word found by chance costs.

// Of four beliefs and the low four of `bits`: D, its mean, its variance, and −Σ log₂(1 − p).
fn fitOf(beliefs: vec4f, bits: u32) -> vec4f {
  let ratios = toRatio(beliefs);
  // A float's bits, read as an integer, are its log₂ to within 0.09.
  let sizes = abs(vec4f(bitcast<vec4i>(ratios) - bitcast<i32>(1f))) * 0x1p-23f;
  let p = min(ratios, vec4f(1)) / (1 + ratios);
  let isContradicted = (ratios < vec4f(1)) != lowFour(bits);
  let means = sizes * p;
  return vec4f(sum(select(vec4f(0), sizes, isContradicted)), sum(means), dot(means, sizes - means), dot(p, FIT_LINEAR_COST + FIT_SQUARE_COST * p));
}

@compute @team fn testFit() {
  let wordCount = params.blocks * params.wordCount;
  var totals = vec4f(0);
  for (var first = 0u; first < wordCount; first += TEAM) {
    let w = first + member;
    var terms = vec4f(0);
    if (w < wordCount) {
      let word = words[wordsAt(params.decided) + w];
      for (var i = 0u; i < 32; i += 4) { terms += fitOf(four(params.intrinsic, 32 * w + i), word >> i); }
    }
    totals = addInOrder(totals, terms);
  }
  let margin = FIT_DEVIATIONS * sqrt(max(totals.z, 0));
  let fits = totals.x <= FIT_SLACK * totals.y + margin && totals.x + totals.w + margin <= params.redundancy;
  if (!fits && member == 0) { words[wordsAt(params.outcome) + OUTCOME_PASSED] = 0; }
}
