// import common/bits
// import common/crc

// Appends the CRC to the sent message and encodes it; see src/code/encoder.ts for the systematic loop.
@compute @workgroup_size(WORKGROUP_SIZE)
fn encode(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var row = params.crcRows; row < params.crcRowsEnd; row += params.wordCount + 1) {
    let position = tables[row];
    words[wordsAt(params.sentMessage) + (position >> 5)] |= rowParity(row, wordsAt(params.sentMessage)) << (position & 31);
  }
  let u = wordsAt(params.u);
  for (var w = 0u; w < params.wordCount; w++) { words[u + w] = words[wordsAt(params.sentMessage) + w]; }
  loop {
    transform(u, wordsAt(params.codeword));
    var anyWrong = 0u;
    for (var w = 0u; w < params.wordCount * params.systematic; w++) {
      let wrong = (words[wordsAt(params.codeword) + w] ^ words[wordsAt(params.sentMessage) + w]) & tables[params.informationMask + w];
      words[u + w] ^= wrong;
      anyWrong |= wrong;
    }
    continuing { break if anyWrong == 0; }
  }
}
