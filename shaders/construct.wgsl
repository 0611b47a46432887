// The Monte Carlo construction: SC that is told every earlier bit of the all-zero word.

// Replaces L₀ by each bit channel's belief.
@compute @workgroup_size(WORKGROUP_SIZE)
fn polarize(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let quads = params.length >> 2;
  for (var half = quads >> 1; half > 0; half >>= 1) {
    for (var i = 0u; i < quads; i = (i + half + 1) & ~half) {
      let a = quad(i);
      let b = quad(i + half);
      setQuad(i, parity(a, b));
      setQuad(i + half, both(a, b));
    }
  }
  for (var i = 0u; i < quads; i++) {
    let l = quad(i);
    let pairs = vec4f(parity(l, l.zwzw).xy, both(l, l.zwzw).xy);
    setQuad(i, select(parity(pairs, pairs.yxwz), both(pairs, pairs.yxwz), vec4<bool>(false, true, false, true)));
  }
}

// An invocation takes four bit channels, and sums 1/(1 + e^|LLR|) over the frames in order.
@compute @workgroup_size(WORKGROUP_SIZE)
fn sumBitErrors(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= params.length >> 2) { return; }
  var total = vec4f(0);
  for (var frame = 0u; claimFrame(frame); frame++) {
    let ratio = toRatio(quad(id.x));
    total += min(ratio, vec4f(1)) / (ratio + 1);
  }
  for (var i = 0u; i < 4; i++) { exchange[4 * id.x + i] = total[i]; }
}
