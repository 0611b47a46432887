// The all-zero codeword, which the Monte Carlo construction sends.
@compute @workgroup_size(WORKGROUP_SIZE)
fn zeroCodeword(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var w = 0u; w < params.wordCount; w++) { words[wordsAt(params.codeword) + w] = 0; }
}
