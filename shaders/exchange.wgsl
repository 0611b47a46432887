// Moves values between a frame's state and the exchange buffer, which holds whole padded frames one after another.

fn exchangeQuad(at: u32) -> vec4f { return vec4f(exchange[at], exchange[at + 1], exchange[at + 2], exchange[at + 3]); }

fn setExchangeQuad(at: u32, x: vec4f) {
  exchange[at] = x.x;
  exchange[at + 1] = x.y;
  exchange[at + 2] = x.z;
  exchange[at + 3] = x.w;
}

// The caller's samples; for the genie, the noise levels of all frames follow them.
@compute @workgroup_size(WORKGROUP_SIZE)
fn importSamples(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var t = 0u; t < params.length; t += 4) {
    let y = exchangeQuad(id.x * params.length + t);
    var levels = vec4f(1);
    if (params.genie != 0) { levels = exchangeQuad((params.count + id.x) * params.length + t); }
    setQuad((samplesAt() + t) >> 2, y);
    setFirstIntrinsic(t, bitsOfSlots(t), y, levels);
  }
}

// The host's new intrinsic ratios, as logarithms in time order.
@compute @workgroup_size(WORKGROUP_SIZE)
fn importIntrinsic(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var t = 0u; t < params.length; t += 4) {
    setIntrinsic(t, bitsOfSlots(t), exchangeQuad(id.x * params.length + t));
  }
  outcomes[slot].qpFailures += u32(exchange[params.count * params.length + id.x]);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn exportRegion(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var t = 0u; t < params.length; t += 4) {
    setExchangeQuad(id.x * params.length + t, quad((params.exportAt + t) >> 2));
  }
}

// What the host needs for a frame's QP: y, ẑ² and r(d). After all frames comes each one's ṁ.
@compute @workgroup_size(WORKGROUP_SIZE)
fn exportStatistics(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let at = 3 * id.x * params.length;
  for (var t = 0u; t < params.length; t += 4) {
    setExchangeQuad(at + t, samples(t));
    setExchangeQuad(at + params.length + t, quad((noiseAt() + t) >> 2));
    setExchangeQuad(at + 2 * params.length + t, quad((scratchAt() + t) >> 2));
  }
  exchange[3 * params.count * params.length + id.x] = f32(words[mixAt()]);
}

// The extrinsic LLRs of all frames, then the posterior ones, in time order.
@compute @workgroup_size(WORKGROUP_SIZE)
fn exportSoft(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var t = 0u; t < params.length; t += 4) {
    let bits = bitsOfSlots(t);
    let extrinsic = gather(extrinsicAt(), bits);
    setExchangeQuad(id.x * params.length + t, toLlr(extrinsic));
    setExchangeQuad((params.count + id.x) * params.length + t, toLlr(both(extrinsic, gather(0, bits))));
  }
}
