// Reads off the message, checks it and counts its errors. With R₀, the codeword must also equal the posterior's signs.
// import common/bits
// import common/crc

@compute @workgroup_size(WORKGROUP_SIZE)
fn check(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  var mismatch = 0u;
  for (var w = 0u; w < params.wordCount; w++) {
    let decided = words[wordsAt(params.decided) + w];
    var word = decided;
    if (params.extrinsic != UNUSED) {
      word = 0;
      var i = 8 * w + 8;
      loop {
        i--;
        word = 16 * word + hardBits(both(quad((params.intrinsic >> 2) + i), quad((params.extrinsic >> 2) + i)));
        continuing { break if (i & 7) == 0; }
      }
    }
    mismatch |= word ^ decided;
    words[wordsAt(params.message) + w] = word;
  }
  if (params.systematic == 0) { transform(wordsAt(params.decided), wordsAt(params.message)); }

  var bitErrors = 0u;
  for (var w = 0u; w < select(params.wordCount, 0, params.sentMessage == UNUSED); w++) {
    bitErrors += countOneBits((words[wordsAt(params.message) + w] ^ words[wordsAt(params.sentMessage) + w]) & tables[params.payloadMask + w]);
  }
  let passed = crcPasses(wordsAt(params.message)) && mismatch == 0;
  words[wordsAt(params.outcome) + OUTCOME_BIT_ERRORS] = bitErrors;
  words[wordsAt(params.outcome) + OUTCOME_PASSED] = u32(passed);
}
