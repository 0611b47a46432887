// The table `spans` lists parts of a frame's memory. Places and sizes are multiples of 4.

struct Span { isWords: bool, place: u32, size: u32 }

fn readSpan(at: u32) -> Span {
  return Span(tables[at + SPAN_IS_WORDS] != 0, tables[at + SPAN_PLACE], tables[at + SPAN_SIZE]);
}

// Moves what later rounds need of each unfinished frame to its slot in a pool.
@compute @team fn pack() {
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

// The exchange buffer holds a record for each frame, one after another.

@group(0) @binding(EXCHANGE_BINDING) var<storage, read_write> exchange: array<vec4u>;

// The frame's first quad there, where all records have one size and the first is that of frame `firstRecord`.
fn evenRecord() -> u32 { return (params.offset + ordinal - params.firstRecord) * params.recordQuads; }

// Fills some regions of each frame from its record from the host.
@compute @team fn importRegions() {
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

// Copies some regions of each frame to its record for the host. With `notes`, placeRecords has said where that lies.
@compute @team fn exportRegions() {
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

// Lays the frames' records for a host stage end to end, in order, though their sizes may differ. One workgroup does it
// all: each invocation takes a run of frames, and tells the host where that ends.

var<workgroup> runQuads: array<u32, RECORD_RUNS>;

fn ownQuads() -> u32 {
  if (params.sized == UNUSED) { return params.recordQuads; }
  return params.recordQuads + u32(value(params.sized));
}

@compute fn placeRecords(@builtin(global_invocation_id) id: vec3u) {
  // The host splits the records among its workers by runs, so those go by the frames that there really are.
  let run = (frameCount() + RECORD_RUNS - 1) / RECORD_RUNS;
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

// Adds up one region over runs of `runFrames` frames, in order. An invocation takes four positions of one run.
@compute fn sumFrames(@builtin(global_invocation_id) id: vec3u) {
  let first = id.x / params.recordQuads * params.runFrames;
  if (first >= params.count) { return; }
  var total = vec4f(0);
  for (var frame = first; frame < first + params.runFrames && findFrame(frame); frame++) {
    total += four(params.summed, 4 * (id.x % params.recordQuads));
  }
  exchange[id.x] = bitcast<vec4u>(total);
}
