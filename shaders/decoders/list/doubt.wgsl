// Soft-output list decoding (Yuan, Duffy and Médard, 2025). With exact LLRs a path's metric is −ln of its probability. The
// paths that the list drops stand for the codewords that it never sees, and src/decoders/list/doubt.ts says what each is worth.

// What is added to the metric of a path that is dropped at this leaf.
var<private> discount: f32;

// e^−metric.
fn chanceOf(metric: vec4f) -> vec4f { return exp(-clamp(metric, vec4f(-LARGEST_EXPONENT), vec4f(LARGEST_EXPONENT))); }
fn chance(metric: f32) -> f32 { return chanceOf(vec4f(metric)).x; }

// The metric of two paths taken together.
fn eitherOf(a: vec4f, b: vec4f) -> vec4f { return min(a, b) - log(1 + chanceOf(abs(a - b))); }
fn either(a: f32, b: f32) -> f32 { return eitherOf(vec4f(a), vec4f(b)).x; }

// Each place keeps the metric of all that has been dropped from there, so the order of the sum is the same in every layout.
fn droppedAt(place: u32) -> f32 { return bitcast<f32>(pathWord(place, params.pathWords - 1)); }
fn setDropped(place: u32, metric: f32) { setPathWord(place, params.pathWords - 1, bitcast<u32>(metric)); }
fn drop(place: u32, metric: f32) { setDropped(place, either(droppedAt(place), metric + discount)); }

// The metric of all the words that a path has yet to offer: its option `key`, and those after it. At a leaf of flips any set
// of these makes a word, and a set of odd size also moves the pivot. The sums are relative to the next offer.
fn unofferedBy(place: u32) -> f32 {
  let path = pathAt(place);
  if (path.key >= NO_OPTION) { return NO_PATH; }
  let cost = costOf(path.key);
  let joins = f32(leaf.kind != LEAF_LOW_RATE);
  let pair = joins * chance(2 * cost);
  var odd = 0f;
  var even = 0f;
  for (var i = 0u; 4 * i < optionCount(); i++) {
    let keys = optionKeys(path.parent, i);
    let costs = bitcast<vec4f>(keys & vec4i(~OPTION_NUMBER));
    let chances = select(vec4f(0), chanceOf(costs - cost), keys >= vec4i(path.key));
    for (var j = 0; j < 4; j++) {
      let moreOdd = chances[j] * (1 + even * pair);
      even += chances[j] * odd;
      odd += moreOdd;
    }
  }
  return offerAt(place) - log(odd + joins * even * chance(cost - costOf(path.pivot)));
}

// For a path that is about to lose its place.
fn dropPath(place: u32) { drop(place, either(metricAt(place), unofferedBy(place))); }

// When the paths have ended, a path's offer is its metric, or NO_PATH if it fails the CRC. The leader is the best that passes.

fn weightAt(place: u32, best: f32) -> f32 { return select(chance(offerAt(place) - best), 0, offerAt(place) == NO_PATH); }

// weight·e^−gap + 1, over the larger of e^−gap and 1.
fn scaledSum(weight: vec4f, gap: vec4f) -> vec4f {
  let chances = chanceOf(abs(gap));
  return select(weight * chances + 1, weight + chances, gap < vec4f(0));
}

// A bit's extrinsic LLR, in favour of the leader's value. The words that agree with that have the weight A, the others B,
// and those never seen Q, which follow the channel's LLR ℓ: it is ln((A·(1 + e^−ℓ) + Q) / (B·(1 + e^ℓ) + Q)).
fn extrinsicOf(llr: vec4f, listed: f32, others: vec4f, unseen: vec4f) -> vec4f {
  let factor = 1 + chanceOf(abs(llr));
  let metricFor = min(llr, vec4f(0));
  let metricAgainst = others - max(llr, vec4f(0));
  let ratio = scaledSum(factor * (listed - chanceOf(others)), metricFor - unseen) / scaledSum(factor, metricAgainst - unseen);
  return min(metricAgainst, unseen) - min(metricFor, unseen) + select(log(ratio), vec4f(0), ratio == vec4f(1));
}

// `listed` is the weight of all the words in the list, and `unseen` the metric of the others, both beside the leader.
fn weighBits(count: u32, leader: u32, listed: f32, unseen: f32) {
  for (var bit = 4 * lane; bit < params.length; bit += 4 * FRAME_LANES) {
    let word = codewordAt(leader, bit >> 5);
    // The metric of the words that differ from the leader at each bit.
    var others = vec4f(NO_PATH);
    for (var place = 0u; place < count; place++) {
      let differs = lowFour((codewordAt(place, bit >> 5) ^ word) >> (bit & 31));
      let metric = offerAt(place) - metricAt(leader);
      if (any(differs) && metric < IMPOSSIBLE) { others = select(others, eitherOf(others, vec4f(metric)), differs); }
    }
    let signs = select(vec4f(1), vec4f(-1), lowFour(word >> (bit & 31)));
    let extrinsic = extrinsicOf(signs * toLlr(four(params.intrinsic, bit)), listed, others, vec4f(unseen));
    setFour(params.extrinsic, bit, fromLlr(signs * extrinsic));
  }
}

fn candidateAt(row: u32) -> u32 { return wordsAt(params.candidates) + row * params.wordCount; }

// Those after the decided word. Rows beyond the list's words are zeros.
fn listOthers(count: u32, own: u32, best: f32, total: f32) {
  for (var place = lane; place < max(count, params.candidateCount); place += FRAME_LANES) {
    var row = place;
    if (place < count) {
      row = 1;
      for (var other = 0u; other < count; other++) { row += u32((other != own) & precedes(other, place)); }
    }
    if (place == own || row >= params.candidateCount) { continue; }
    // Lanes share the quads of this region, so each probability goes by way of its path's key.
    setPathWord(row, KEY, bitcast<u32>(select(0, weightAt(place, best) / total, place < count)));
    for (var w = 0u; w < params.wordCount; w++) { words[candidateAt(row) + w] = select(0, codewordAt(place, w), place < count); }
  }
}

fn isDecided(place: u32, leader: u32) -> bool {
  if (params.isDecided == 0) { return place == leader; }
  var differing = 0u;
  for (var w = 0u; w < params.wordCount; w++) { differing |= codewordAt(place, w) ^ words[wordsAt(params.decided) + w]; }
  return differing == 0;
}

// Weighs the decided word against the list's. If no path passes the CRC, `leader` is the best path.
fn weighWords(count: u32, leader: u32) {
  if (lane != IDLE) {
    let best = offerAt(leader);
    var dropped = NO_PATH;
    var own = UNUSED;
    var ownWeight = 0f;
    var rivals = 0f;
    for (var place = 0u; place < count; place++) {
      dropped = either(dropped, droppedAt(place));
      if (isDecided(place, leader)) {
        own = place;
        ownWeight = weightAt(place, best);
      } else {
        rivals += weightAt(place, best);
      }
    }
    let unseen = dropped + params.followingShare * metricRange(count).x - best;
    let wrong = rivals + chance(unseen);
    let total = wrong + ownWeight;
    if (lane == 0) { setValue(params.doubt, select(wrong / total, 1, ownWeight == 0)); }
    if (params.extrinsic != UNUSED) { weighBits(count, leader, rivals + ownWeight, unseen); }
    if (params.candidates != UNUSED) {
      if (lane == 0) { setPathWord(0, KEY, bitcast<u32>(ownWeight / total)); }
      for (var w = lane; w < params.wordCount; w += FRAME_LANES) { words[candidateAt(0) + w] = words[wordsAt(params.decided) + w]; }
      listOthers(count, own, best, total);
    }
  }
  syncLanes();
  for (var row = 0u; lane == 0 && params.candidates != UNUSED && row < params.candidateCount; row++) {
    setValue(params.probabilities + row, bitcast<f32>(pathWord(row, KEY)));
  }
}

// The chance that any block's word is wrong, and whether that rejects the frame.
@compute fn judge() {
  var anyWrong = 0f;
  for (var block = 0u; block < params.blocks; block++) { anyWrong += (1 - anyWrong) * value(params.doubt + 4 * block); }
  anyWrong = select(min(anyWrong, 1), 1, words[wordsAt(params.outcome) + OUTCOME_PASSED] == 0);
  setValue(params.errorProbability, anyWrong);
  words[wordsAt(params.outcome) + OUTCOME_REJECTED] = u32(anyWrong > params.rejectAbove);
}
