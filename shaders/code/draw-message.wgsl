// import common/random

@compute @workgroup_size(WORKGROUP_SIZE)
fn drawMessage(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var block = 0u; block < params.wordCount; block += 4) {
    let random = draw(block >> 2, MESSAGE_STREAM);
    for (var w = block; w < min(block + 4, params.wordCount); w++) {
      words[wordsAt(params.sentMessage) + w] = random[w & 3] & tables[params.payloadMask + w];
    }
  }
}
