// Withdraws a pass of the CRC unless each block's margin is wide enough; src/decoders/list/margin.ts says how wide.
@compute @team fn testMargin() {
  var isSure = true;
  for (var block = 0u; block < params.blocks; block++) {
    // The number of LLRs that the word contradicts, the sum of their sizes, and the strength of all.
    var totals = vec4f(0);
    for (var first = 0u; first < params.wordCount; first += TEAM) {
      let w = block * params.wordCount + first + member;
      var terms = vec4f(0);
      if (first + member < params.wordCount) {
        let word = words[wordsAt(params.decided) + w];
        for (var i = 0u; i < 32; i += 4) {
          let llrs = roughLlr(four(params.intrinsic, 32 * w + i));
          let against = max(select(-llrs, llrs, lowFour(word >> i)), vec4f(0));
          terms += vec4f(sum(sign(against)), sum(against), sum(min(abs(llrs), vec4f(params.strengthCut))), 0);
        }
      }
      totals = addInOrder(totals, terms);
    }
    let unit = totals.y / max(totals.x, 1);
    let blindRise = MARGIN_BLIND_RISE + max((params.usualCount - totals.x) / sqrt(params.usualCount), 0);
    let areTrue = params.mayBeTrue != 0 && unit > MARGIN_LEAST_TRUE_UNIT;
    let rise = select(blindRise, params.rise * (totals.z - params.usualStrength), areTrue);
    isSure &= value(params.margin + 4 * block) > (params.least + clamp(rise, 0, MARGIN_MOST_RISE)) * unit;
  }
  if (!isSure && member == 0) { words[wordsAt(params.outcome) + OUTCOME_PASSED] = 0; }
}
