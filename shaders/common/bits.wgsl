// Packed bits: the polar transform, and decisions.

// The transform's levels within one word.
fn transformWord(bits: u32) -> u32 {
  var word = bits ^ ((bits >> 1) & 0x55555555);
  word ^= (word >> 2) & 0x33333333;
  word ^= (word >> 4) & 0x0f0f0f0f;
  word ^= (word >> 8) & 0x00ff00ff;
  return word ^ (word >> 16);
}

// destination = source·F^⊗n. Both are addresses in `words`.
fn transform(source: u32, destination: u32) {
  for (var w = 0u; w < params.wordCount; w++) { words[destination + w] = transformWord(words[source + w]); }
  for (var half = 1u; half < params.wordCount; half *= 2) {
    for (var w = 0u; w < params.wordCount; w = (w + half + 1) & ~half) {
      words[destination + w] ^= words[destination + w + half];
    }
  }
}

// Four decisions as the low bits of a word. A tie decides 0.
fn hardBits(beliefs: vec4f) -> u32 {
  let bits = select(vec4u(0), vec4u(1, 2, 4, 8), beliefs < NEUTRAL);
  return (bits.x | bits.y) | (bits.z | bits.w);
}

// The decision on the first component alone.
fn hardBit(beliefs: vec4f) -> u32 { return u32(beliefs.x < NEUTRAL.x); }

// The beliefs about the opposite bits, where the low four of `bits` are set.
fn flipped(beliefs: vec4f, bits: u32) -> vec4f {
  return select(beliefs, opposite(beliefs), (vec4u(bits) & vec4u(1, 2, 4, 8)) != vec4u(0));
}
