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
