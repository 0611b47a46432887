// Adds up one region over runs of `runFrames` frames, in order. An invocation takes four positions of one run.
// import engine/records

@compute @workgroup_size(WORKGROUP_SIZE)
fn sumFrames(@builtin(global_invocation_id) id: vec3u) {
  let first = id.x / params.recordQuads * params.runFrames;
  if (first >= params.count) { return; }
  var total = vec4f(0);
  for (var frame = first; frame < first + params.runFrames && findFrame(frame); frame++) {
    total += four(params.summed, 4 * (id.x % params.recordQuads));
  }
  exchange[id.x] = bitcast<vec4u>(total);
}
