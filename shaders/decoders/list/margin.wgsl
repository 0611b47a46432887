// Withdraws a pass of the CRC unless each block's margin is wide enough; src/decoders/list/margin.ts says how wide.
@compute @team fn testMargin() {
  var isSure = true;
  for (var block = 0u; block < params.blocks; block++) {
    // The LLRs that the word contradicts: their number, and the sum of their sizes.
    var totals = vec4f(0);
    for (var first = 0u; first < params.wordCount; first += TEAM) {
      let w = block * params.wordCount + first + member;
      var terms = vec4f(0);
      if (first + member < params.wordCount) {
        let word = words[wordsAt(params.decided) + w];
        for (var i = 0u; i < 32; i += 4) {
          let llrs = roughLlr(four(params.intrinsic, 32 * w + i));
          let against = max(select(-llrs, llrs, lowFour(word >> i)), vec4f(0));
          terms += vec4f(sum(sign(against)), sum(against), 0, 0);
        }
      }
      totals = addInOrder(totals, terms);
    }
    let needed = params.least + params.slope * max(params.usualCount - totals.x, 0);
    isSure &= value(params.margin + 4 * block) * max(totals.x, 1) > needed * totals.y;
  }
  if (!isSure && member == 0) { words[wordsAt(params.outcome) + OUTCOME_PASSED] = 0; }
}
