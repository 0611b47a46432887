// Lays the frames' records for a host stage end to end, in order, though their sizes may differ. One workgroup does it
// all: each invocation takes a run of frames, and tells the host where that ends.
// import engine/records

var<workgroup> runQuads: array<u32, RECORD_RUNS>;

fn ownQuads() -> u32 {
  if (params.sized == UNUSED) { return params.recordQuads; }
  return params.recordQuads + u32(value(params.sized));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn placeRecords(@builtin(global_invocation_id) id: vec3u) {
  // The host splits the records among its workers by runs, so those go by the frames that there really are.
  var count = params.count;
  if (params.queue != UNUSED) { count = min(count, atomicLoad(&queues.headers[params.queue * QUEUE_HEADER]) - params.offset); }
  let run = (count + RECORD_RUNS - 1) / RECORD_RUNS;
  var quads = 0u;
  for (var i = 0u; i < run && findFrame(id.x * run + i); i++) { quads += ownQuads(); }
  runQuads[id.x] = quads;
  workgroupBarrier();
  var at = 0u;
  for (var other = 0u; other < id.x; other++) { at += runQuads[other]; }
  for (var i = 0u; i < run && findFrame(id.x * run + i); i++) {
    words[wordsAt(params.notes) + NOTE_RECORD] = RECORD_RUNS + at;
    at += ownQuads();
  }
  exchange[id.x] = vec4u(at);
}
