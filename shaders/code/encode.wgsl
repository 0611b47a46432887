// Appends the CRC to the sent message, applies any precoder, and encodes: x = u·F^⊗n (Arıkan, 2009). A systematic code
// corrects u until x holds the message; src/code/encoder.ts explains that loop.
// import code/team-bits

@compute @workgroup_size(WORKGROUP_SIZE)
fn encode(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let message = wordsAt(params.sentMessage);
  let codeword = wordsAt(params.codeword);
  let u = wordsAt(params.u);
  var checkBits = syndromeOf(message);
  for (var row = params.crcRows; row < params.crcRowsEnd; row += params.wordCount + 1) {
    let position = tables[row] & ~ROW_CONSTANT;
    if (((position >> 5) & (TEAM - 1)) == member) { words[message + (position >> 5)] |= (checkBits & 1) << (position & 31); }
    checkBits >>= 1;
  }
  for (var w = member; w < params.wordCount; w += TEAM) { words[u + w] = words[message + w]; }
  precodeTogether(u, false);
  loop {
    transformTogether(u, codeword);
    if (params.systematic == 0) { break; }
    var wrongWords = 0u;
    for (var w = member; w < params.wordCount; w += TEAM) {
      let wrong = (words[codeword + w] ^ words[message + w]) & tables[params.informationMask + w];
      words[u + w] ^= wrong;
      wrongWords += u32(wrong != 0);
    }
    if (agreed(teamTotal(wrongWords)) == 0) { break; }
  }
}
