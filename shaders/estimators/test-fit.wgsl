// Withdraws a pass of the CRC unless the word also fits the beliefs that it was decoded from.
//
// Let L be a belief's size in bits, and p = 1 / (1 + 2^L) the chance that its sign is wrong. The word's discrepancy D is
// the sum of L over the signs that it contradicts. For the word that was sent, D has the mean Σ L·p and the variance
// Σ L²·p·(1 − p), and a word that SC reached after a wrong decision mostly lies far above that. The word's whole cost,
// D − Σ log₂(1 − p), must also be clearly under the code's redundancy, which is about what a word found by chance costs.
// import common/ordered-sum

// Of four beliefs and the low four of `bits`: D, its mean, its variance, and −Σ log₂(1 − p).
fn fitOf(beliefs: vec4f, bits: u32) -> vec4f {
  let ratios = toRatio(beliefs);
  // A float's bits, read as an integer, are its log₂ to within 0.09.
  let sizes = abs(vec4f(bitcast<vec4i>(ratios) - bitcast<i32>(1f))) * 0x1p-23f;
  let p = min(ratios, vec4f(1)) / (1 + ratios);
  let isContradicted = (ratios < vec4f(1)) != ((vec4u(bits) & vec4u(1, 2, 4, 8)) != vec4u(0));
  let means = sizes * p;
  return vec4f(sum(select(vec4f(0), sizes, isContradicted)), sum(means), dot(means, sizes - means), dot(p, FIT_LINEAR_COST + FIT_SQUARE_COST * p));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn testFit(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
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
