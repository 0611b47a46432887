// A random payload: the words of Threefry's message stream, masked to the payload's positions.
// import common/random

@compute @workgroup_size(WORKGROUP_SIZE)
fn drawMessage(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let wordCount = params.blocks * params.wordCount;
  for (var first = 4 * member; first < wordCount; first += 4 * TEAM) {
    let random = draw(first >> 2, MESSAGE_STREAM);
    for (var w = first; w < min(first + 4, wordCount); w++) {
      words[wordsAt(params.sentMessage) + w] = random[w & 3] & tables[params.payloadMask + w];
    }
  }
}
