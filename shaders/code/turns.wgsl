// The turns of src/code/stages/rate-matching.ts. The stage needs the region `beliefs`, and the tables `present` and `flips`.
// import common/bits

// A mask's bits from position `at` on.
fn maskBits(mask: u32, at: u32) -> u32 { return tables[mask + (at >> 5)] >> (at & 31); }

fn lowFour(bits: u32) -> vec4<bool> { return (vec4u(bits) & vec4u(1, 2, 4, 8)) != vec4u(0); }

// What the copies at positions at…at+3 say of their code bits: nothing, where there is no copy.
fn heard(at: u32) -> vec4f {
  let beliefs = flipped(four(params.beliefs, at), maskBits(params.flips, at));
  return select(NEUTRAL, beliefs, lowFour(maskBits(params.present, at)));
}
