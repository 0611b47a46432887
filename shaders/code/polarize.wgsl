// One trial of the Monte Carlo construction (Arıkan, 2009): SC that is told every earlier bit of the all-zero word.
// Replaces L₀ by each bit channel's error probability, 1 / (1 + e^|LLR|).

@compute @workgroup_size(WORKGROUP_SIZE)
fn polarize(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let first = params.intrinsic >> 2;
  let quads = params.length >> 2;
  for (var half = quads >> 1; half > 0; half >>= 1) {
    for (var pair = member; pair < (quads >> 1); pair += TEAM) {
      let i = first + pair + (pair & ~(half - 1));
      let a = quad(i);
      let b = quad(i + half);
      setQuad(i, checkNode(a, b));
      setQuad(i + half, variableNode(a, b));
    }
    syncTeam();
  }
  for (var i = first + member; i < first + quads; i += TEAM) {
    let l = quad(i);
    let pairs = vec4f(checkNode(l, l.zwzw).xy, variableNode(l, l.zwzw).xy);
    let ratio = toRatio(select(checkNode(pairs, pairs.yxwz), variableNode(pairs, pairs.yxwz), vec4<bool>(false, true, false, true)));
    setQuad(i, min(ratio, vec4f(1)) / (ratio + 1));
  }
}
