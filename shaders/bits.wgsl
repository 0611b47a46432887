// Packed bits: the polar transform and the CRC.

// destination = source·F^⊗n. Both are addresses in `words`.
fn transform(source: u32, destination: u32) {
  for (var w = 0u; w < wordCount(); w++) {
    var word = words[source + w];
    word ^= (word >> 1) & 0x55555555;
    word ^= (word >> 2) & 0x33333333;
    word ^= (word >> 4) & 0x0f0f0f0f;
    word ^= (word >> 8) & 0x00ff00ff;
    words[destination + w] = word ^ (word >> 16);
  }
  for (var half = 1u; half < wordCount(); half *= 2) {
    for (var w = 0u; w < wordCount(); w = (w + half + 1) & ~half) {
      words[destination + w] ^= words[destination + w + half];
    }
  }
}

// A row of the CRC's table is the position of a check bit, then a mask.
fn rowParity(row: u32, message: u32) -> u32 {
  var covered = 0u;
  for (var w = 0u; w < wordCount(); w++) { covered ^= words[message + w] & tables[row + 1 + w]; }
  return countOneBits(covered) & 1;
}

fn crcPasses(message: u32) -> bool {
  var failures = 0u;
  for (var row = params.crcRows; row < params.crcRowsEnd; row += wordCount() + 1) { failures |= rowParity(row, message); }
  return failures == 0;
}

// Four decisions as the low bits of a word. A tie decides 0.
fn hardBits(beliefs: vec4f) -> u32 {
  let bits = select(vec4u(0), vec4u(1, 2, 4, 8), beliefs < NEUTRAL);
  return (bits.x | bits.y) | (bits.z | bits.w);
}

// The beliefs about the opposite bits, where the low four of `bits` are set.
fn flipped(beliefs: vec4f, bits: u32) -> vec4f {
  return select(beliefs, opposite(beliefs), (vec4u(bits) & vec4u(1, 2, 4, 8)) != vec4u(0));
}
