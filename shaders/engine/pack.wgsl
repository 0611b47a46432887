// Moves what later rounds need of each unfinished frame to its slot in a pool.
// import engine/spans

@compute @workgroup_size(WORKGROUP_SIZE)
fn pack(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let pooled = words[wordsAt(params.notes) + NOTE_POOL_SLOT];
  let pooledQuad = firstQuadOf(pooled);
  let pooledWord = pooled * params.frameWords;
  if (member == 0) { words[pooledWord + params.notes + NOTE_ORIGIN] = words[wordsAt(params.notes) + NOTE_ORIGIN]; }
  for (var at = params.spans; at < params.spansEnd; at += SPAN_FIELDS) {
    let span = readSpan(at);
    let end = span.place + span.size;
    for (var i = (span.place >> 2) + member; i < select(end >> 2, 0, span.isWords); i += TEAM) {
      storeQuad(pooledQuad + i * TILE, quad(i));
    }
    for (var i = span.place + member; i < select(0, end, span.isWords); i += TEAM) { words[pooledWord + i] = words[wordsAt(i)]; }
  }
}
