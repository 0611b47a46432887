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

// A table's packed bits, from position `at` on.
fn maskBits(mask: u32, at: u32) -> u32 { return tables[mask + (at >> 5)] >> (at & 31); }

// Which of the low four bits are set.
fn lowFour(bits: u32) -> vec4<bool> { return (vec4u(bits) & vec4u(1, 2, 4, 8)) != vec4u(0); }

// The beliefs about the opposite bits, where the low four of `bits` are set.
fn flipped(beliefs: vec4f, bits: u32) -> vec4f { return select(beliefs, opposite(beliefs), lowFour(bits)); }

// Dynamic frozen bits; see src/code/precoder.ts. The stage needs the tables `precoderMasks` and `informationMask`.

// The last 64 information bits, the latest 32 first.
var<private> history: vec2u;

// What the precoder adds to the bit at this position.
fn addedBit(position: u32) -> u32 {
  let at = params.precoderMasks + 2 * position;
  return countOneBits((history.x & tables[at]) ^ (history.y & tables[at + 1])) & 1;
}

fn remember(bit: u32) { history = 2 * history + vec2u(bit, history.x >> 31); }

// Turns v into u in place at an address in `words`, or with `inverse` u into v, for as many words as there are masks.
fn precode(first: u32, inverse: bool) {
  history = vec2u(0);
  for (var w = 0u; params.precoderMasks + 64 * w < params.precoderMasksEnd; w++) {
    let information = tables[params.informationMask + w];
    var word = words[first + w];
    var position = 32 * w;
    for (var bit = 1u; bit != 0; bit *= 2) {
      let changed = word ^ (bit * addedBit(position));
      if ((information & bit) != 0) { remember(u32((select(word, changed, inverse) & bit) != 0)); }
      word = changed;
      position++;
    }
    words[first + w] = word;
  }
}
