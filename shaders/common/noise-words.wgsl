// The random words behind a stream's noise samples, from either generator of src/link/random.ts. A kernel takes its
// symbols in runs: it calls startWords() at a multiple of RUN, and then nextWords() for each four symbols in turn.
// import common/random

// Threefry can start anywhere, so a team's members take neighbouring quads.
const RUN = select(FAST_RUN, 4, TEAM > 1 && !DRAWS_FAST);

// xoshiro128++'s state, or Threefry's next index and its stream.
alias WordSource = vec4u;

fn startWords(t: u32, stream: u32) -> WordSource {
  if (DRAWS_FAST) { return draw(FIRST_SEED_DRAW + t / FAST_RUN, stream); }
  return vec4u(t >> 2, stream, 0, 0);
}

// xoshiro128++ of Blackman and Vigna (ACM Trans. Math. Softw., 2021).
fn xoshiro(source: ptr<function, WordSource>) -> u32 {
  let s = *source;
  let mixed = s.zw ^ s.xy;
  let turned = rotated(vec2u(s.x + s.w, mixed.y), vec2u(7, 11));
  *source = vec4u(s.x ^ mixed.y, s.y ^ mixed.x, mixed.x ^ (s.y * 0x200), turned.y);
  return turned.x + s.x;
}

fn nextWords(source: ptr<function, WordSource>) -> vec4u {
  if (DRAWS_FAST) { return vec4u(xoshiro(source), xoshiro(source), xoshiro(source), xoshiro(source)); }
  let words = draw((*source).x, (*source).y);
  (*source).x++;
  return words;
}
