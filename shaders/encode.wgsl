// Random messages, and the encoder.

@compute @workgroup_size(WORKGROUP_SIZE)
fn drawMessage(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var block = 0u; block < wordCount(); block += 4) {
    let random = draw(block >> 2, MESSAGE_STREAM);
    for (var w = block; w < min(block + 4, wordCount()); w++) {
      words[sentAt() + w] = random[w & 3] & tables[params.payloadMask + w];
    }
  }
}

// Appends the CRC to the sent message and encodes it; see src/code/encoder.ts for the systematic loop.
@compute @workgroup_size(WORKGROUP_SIZE)
fn encode(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var row = params.crcRows; row < params.crcRowsEnd; row += wordCount() + 1) {
    let position = tables[row];
    words[sentAt() + (position >> 5)] |= rowParity(row, sentAt()) << (position & 31);
  }
  let u = decidedAt();
  for (var w = 0u; w < wordCount(); w++) { words[u + w] = words[sentAt() + w]; }
  loop {
    transform(u, codewordAt());
    var anyWrong = 0u;
    for (var w = 0u; w < wordCount() * params.systematic; w++) {
      let wrong = (words[codewordAt() + w] ^ words[sentAt() + w]) & tables[params.informationMask + w];
      words[u + w] ^= wrong;
      anyWrong |= wrong;
    }
    continuing { break if anyWrong == 0; }
  }
}
