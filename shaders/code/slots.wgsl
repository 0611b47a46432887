// The turns of src/code/stages/slots.ts. The stage needs the region `beliefs`, and the tables `present` and `flips`.

// What the copies at positions at…at+3 say of their code bits: nothing, where there is no copy.
fn heard(at: u32) -> vec4f {
  let beliefs = flipped(four(params.beliefs, at), maskBits(params.flips, at));
  return select(NEUTRAL, beliefs, lowFour(maskBits(params.present, at)));
}

// Rate matching, as in 3GPP TS 38.212, 5.4.1: copies the code bits to the bits sent, and scrambles them. A turn is one
// pass over the codeword; see src/code/stages/slots.ts. Spare slots carry 0.
@compute @team fn matchBits() {
  let turnWords = params.blocks * params.wordCount;
  for (var w = member; w < params.flipsEnd - params.flips; w += TEAM) {
    let bits = words[wordsAt(params.codeBits) + (w & (turnWords - 1))];
    words[wordsAt(params.slotBits) + w] = select(0, bits, w < params.turns * turnWords) ^ tables[params.flips + w];
  }
}

// Rate recovery, the reverse of 3GPP TS 38.212, 5.4.1. Gives L₀ from the beliefs about the bits sent: a repeated bit's
// copies add up, a punctured bit is unknown, and a shortened one is known.
@compute @team fn recoverRate() {
  let span = params.blocks * params.length;
  for (var i = 4 * member; i < span; i += 4 * TEAM) {
    var belief = heard(i);
    for (var at = i + span; at < params.turns * span; at += span) { belief = variableNode(belief, heard(at)); }
    setFour(params.intrinsic, i, select(belief, CERTAIN, lowFour(maskBits(params.known, i))));
  }
}

// Takes the decoder's beliefs back through rate matching. What the rest of the frame says of a bit sent is its code
// bit's R₀, joined with that bit's other copies.
@compute @team fn spreadExtrinsic() {
  let span = params.blocks * params.length;
  for (var i = 4 * member; i < span; i += 4 * TEAM) {
    // A pass each way gives every copy the others, without taking its own out of a saturated sum.
    var earlier = four(params.extrinsic, i);
    var at = i;
    for (; at + span < params.turns * span; at += span) {
      setFour(params.extrinsicSlots, at, earlier);
      earlier = variableNode(earlier, heard(at));
    }
    setFour(params.extrinsicSlots, at, flipped(earlier, maskBits(params.flips, at)));
    var later = NEUTRAL;
    while (at > i) {
      later = variableNode(later, heard(at));
      at -= span;
      setFour(params.extrinsicSlots, at, flipped(variableNode(four(params.extrinsicSlots, at), later), maskBits(params.flips, at)));
    }
  }
  for (var at = params.turns * span + 4 * member; at < 32 * (params.flipsEnd - params.flips); at += 4 * TEAM) {
    setFour(params.extrinsicSlots, at, flipped(CERTAIN, maskBits(params.flips, at)));
  }
}

// The soft outputs of SCAN and belief propagation, in the order of the bits sent: the extrinsic LLR ln R₀, and the
// posterior LLR, which adds the channel's to it.
@compute @team fn softOutputs() {
  for (var t = 4 * member; t < params.slotLength; t += 4 * TEAM) {
    let bits = bitsOfSlots(t);
    let extrinsic = gather(params.extrinsic, bits);
    let belief = gather(params.beliefs, bits);
    var own = toLlr(belief);
    if (params.channelLlr != UNUSED) { own = four(params.channelLlr, t); }
    setFour(params.extrinsicLlr, t, toLlr(extrinsic));
    setFour(params.posteriorLlr, t, select(own + toLlr(extrinsic), toLlr(variableNode(extrinsic, belief)), params.isHeld != 0));
  }
}
