// Ends a round: reads off the message, checks it, counts its errors, and lists the frames that need another round.

@compute @workgroup_size(WORKGROUP_SIZE)
fn check(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  var mismatch = 0u;
  for (var w = 0u; w < wordCount(); w++) {
    let decided = words[decidedAt() + w];
    var word = decided;
    if (params.isScan != 0) {
      word = 0;
      var i = 8 * w + 8;
      loop {
        i--;
        word = 16 * word + hardBits(both(quad(i), quad((extrinsicAt() >> 2) + i)));
        continuing { break if (i & 7) == 0; }
      }
    }
    mismatch |= word ^ decided;
    words[messageAt() + w] = word;
  }
  if (params.systematic == 0) { transform(decidedAt(), messageAt()); }

  var bitErrors = 0u;
  for (var w = 0u; w < wordCount(); w++) {
    bitErrors += countOneBits((words[messageAt() + w] ^ words[sentAt() + w]) & tables[params.payloadMask + w]);
  }
  let passed = crcPasses(messageAt()) && mismatch == 0;
  outcomes[slot].bitErrors = bitErrors;
  outcomes[slot].passed = u32(passed);
  outcomes[slot].iterations = params.round + 1;
  if (!passed) { queue.slots[params.survivorsAt + atomicAdd(&queue.survivors, 1u)] = slot; }
}
