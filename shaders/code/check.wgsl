// Ends a round. Reads the message off the decided codeword, as u = x·F^⊗n unless the code is systematic, tests its CRC and
// counts its errors. With R₀ it also makes the test of arXiv:1911.08763: the codeword must equal the signs of L₀·R₀.
// A bit of which neither knows anything is a guess, and any guess that makes a codeword would pass that test.
// import code/team-bits

// A word's signs, and 1 if any of its bits is a guess.
fn readPosterior(w: u32) -> vec2u {
  var word = 0u;
  var guesses = 0u;
  var i = 8 * w + 8;
  loop {
    i--;
    let own = quad((params.intrinsic >> 2) + i);
    let others = quad((params.extrinsic >> 2) + i);
    word = 16 * word + hardBits(variableNode(own, others));
    guesses |= u32(any((own == NEUTRAL) & (others == NEUTRAL)));
    continuing { break if (i & 7) == 0; }
  }
  return vec2u(word, guesses);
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
      if (params.signs != UNUSED) { word = words[wordsAt(params.signs) + first + w]; }
      if (params.extrinsic != UNUSED) {
        let posterior = readPosterior(first + w);
        word = posterior.x;
        failures += posterior.y & params.refusesGuesses;
      }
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
