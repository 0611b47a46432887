// Rate matching, as in 3GPP TS 38.212, 5.4.1: copies the code bits to the bits sent, and scrambles them. A turn is one
// pass over the codeword; see src/code/stages/rate-matching.ts. Spare slots carry 0.

@compute @workgroup_size(WORKGROUP_SIZE)
fn matchBits(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let turnWords = params.blocks * params.wordCount;
  for (var w = member; w < params.flipsEnd - params.flips; w += TEAM) {
    let bits = words[wordsAt(params.codeBits) + (w & (turnWords - 1))];
    words[wordsAt(params.slotBits) + w] = select(0, bits, w < params.turns * turnWords) ^ tables[params.flips + w];
  }
}
