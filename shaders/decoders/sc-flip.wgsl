// The choice of SC-flip decoding (Afisiadis et al., 2014): the decision with the smallest |LLR| that has not been inverted
// yet. A block that passes its CRC keeps its last choice.

// src/code/message-layout.ts describes the rows.
fn passesChecks(codeword: u32) -> bool {
  var failures = 0u;
  for (var row = params.checks; row < params.checksEnd; row += params.wordCount + 1) {
    var covered = tables[row];
    for (var w = 0u; w < params.wordCount; w++) { covered ^= words[codeword + w] & tables[row + 1 + w]; }
    failures |= countOneBits(covered);
  }
  return (failures & 1) == 0;
}

@compute fn chooseFlip() {
  var choice = words[wordsAt(params.flip)];
  if (choice != UNUSED) { setValue(params.margins + choice, TRIED_MARGIN); }
  var least: f32 = TRIED_MARGIN;
  for (var at = params.informationSet; at < params.informationSetEnd; at++) {
    let margin = value(params.margins + tables[at]);
    choice = select(choice, tables[at], margin < least);
    least = min(least, margin);
  }
  if (!passesChecks(wordsAt(params.decided))) { words[wordsAt(params.flip)] = choice; }
}
