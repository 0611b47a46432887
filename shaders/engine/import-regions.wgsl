// Fills some regions of each frame from its record from the host.
// import engine/spans
// import engine/records

@compute @workgroup_size(WORKGROUP_SIZE)
fn importRegions(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  var record = evenRecord();
  for (var at = params.spans; at < params.spansEnd; at += SPAN_FIELDS) {
    let span = readSpan(at);
    let size = span.size >> 2;
    for (var i = member; i < select(size, 0, span.isWords); i += TEAM) {
      setFour(span.place, 4 * i, bitcast<vec4f>(exchange[record + i]));
    }
    for (var i = member; i < select(0, span.size, span.isWords); i += TEAM) {
      words[wordsAt(span.place) + i] = exchange[record + (i >> 2)][i & 3];
    }
    record += size;
  }
}
