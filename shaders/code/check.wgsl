// Ends a round. Reads the message off the decided codeword, as u = x·F^⊗n unless the code is systematic, tests its CRC and
// counts its errors. With R₀ it also makes the test of arXiv:1911.08763: the codeword must equal the signs of L₀·R₀.
// import code/team-bits

fn posteriorSigns(w: u32) -> u32 {
  var word = 0u;
  var i = 8 * w + 8;
  loop {
    i--;
    word = 16 * word + hardBits(variableNode(quad((params.intrinsic >> 2) + i), quad((params.extrinsic >> 2) + i)));
    continuing { break if (i & 7) == 0; }
  }
  return word;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn check(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  var failures = 0u;
  var bitErrors = 0u;
  for (var first = 0u; first < params.blocks * params.wordCount; first += params.wordCount) {
    let decided = wordsAt(params.decided) + first;
    let message = wordsAt(params.message) + first;
    for (var w = member; w < params.wordCount; w += TEAM) {
      var word = words[decided + w];
      if (params.extrinsic != UNUSED) { word = posteriorSigns(first + w); }
      failures += u32(word != words[decided + w]);
      words[message + w] = word;
    }
    if (params.systematic == 0) { transformTogether(decided, message); }
    precodeTogether(message, true);
    failures += u32(syndromeOf(message) != 0);
    for (var w = member; w < select(params.wordCount, 0, params.sentMessage == UNUSED); w += TEAM) {
      let wrong = words[message + w] ^ words[wordsAt(params.sentMessage) + first + w];
      bitErrors += countOneBits(wrong & tables[params.payloadMask + first + w]);
    }
  }
  let totals = vec2u(teamTotal(bitErrors), teamTotal(failures));
  if (member == 0) {
    words[wordsAt(params.outcome) + OUTCOME_BIT_ERRORS] = totals.x;
    words[wordsAt(params.outcome) + OUTCOME_PASSED] = u32(totals.y == 0);
  }
}
