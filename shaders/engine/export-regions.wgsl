// Copies some regions of each frame to its record for the host.
// import engine/spans
// import engine/records

@compute @workgroup_size(WORKGROUP_SIZE)
fn exportRegions(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  var record = ordinal * params.recordQuads;
  for (var at = params.spans; at < params.spansEnd; at += SPAN_FIELDS) {
    let span = readSpan(at);
    let size = span.size >> 2;
    for (var i = member; i < select(size, 0, span.isWords); i += TEAM) {
      exchange[record + i] = bitcast<vec4u>(four(span.place, 4 * i));
    }
    for (var i = member; i < select(0, size, span.isWords); i += TEAM) {
      let w = wordsAt(span.place) + 4 * i;
      exchange[record + i] = vec4u(words[w], words[w + 1], words[w + 2], words[w + 3]);
    }
    record += size;
  }
}
