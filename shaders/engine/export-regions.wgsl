// Copies some regions of each frame to its record for the host. With `notes`, place-records.wgsl has said where that lies.
// import engine/spans
// import engine/records

@compute @workgroup_size(WORKGROUP_SIZE)
fn exportRegions(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  var record = evenRecord();
  if (params.notes != UNUSED) { record = words[wordsAt(params.notes) + NOTE_RECORD]; }
  for (var at = params.spans; at < params.spansEnd; at += SPAN_FIELDS) {
    let span = readSpan(at);
    var size = span.size >> 2;
    if (at == params.spans && params.sized != UNUSED) { size = u32(value(params.sized)); }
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
