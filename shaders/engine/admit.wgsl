// Readies a slot for a new frame. Of all its memory, only the outcome must start at zero.

@compute @workgroup_size(WORKGROUP_SIZE)
fn admit(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var i = 0u; i < OUTCOME_WORDS; i++) { words[wordsAt(params.outcome) + i] = 0; }
  words[wordsAt(params.notes) + NOTE_ORIGIN] = params.firstOrigin + slot;
}
