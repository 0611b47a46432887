// Threefry-4x32-20. The key is the seed and the counter is (index, stream, frame), so any frame can be drawn again.

// Compilers for hardware turn the product back into a shift. A software adapter multiplies much faster than it shifts.
fn rotated(x: vec2u, bits: vec2u) -> vec2u { return (x * (vec2u(1) << bits)) | (x >> (32 - bits)); }

fn twoRounds(x: vec4u, first: vec2u, second: vec2u) -> vec4u {
  var even = x.xz + x.yw;
  var odd = (rotated(x.yw, first) ^ even).yx;
  even += odd;
  odd = rotated(odd, second) ^ even;
  return vec4u(even.x, odd.y, even.y, odd.x);
}

fn oddRounds(x: vec4u) -> vec4u {
  let halfway = twoRounds(x, vec2u(ROTATION_0, ROTATION_1), vec2u(ROTATION_2, ROTATION_3));
  return twoRounds(halfway, vec2u(ROTATION_4, ROTATION_5), vec2u(ROTATION_6, ROTATION_7));
}

fn evenRounds(x: vec4u) -> vec4u {
  let halfway = twoRounds(x, vec2u(ROTATION_8, ROTATION_9), vec2u(ROTATION_10, ROTATION_11));
  return twoRounds(halfway, vec2u(ROTATION_12, ROTATION_13), vec2u(ROTATION_14, ROTATION_15));
}

fn threefry(counter: vec4u, key: vec4u) -> vec4u {
  let extra = KEY_PARITY ^ key.x ^ key.y ^ key.z ^ key.w;
  var x = oddRounds(counter + key) + vec4u(key.yzw, extra + 1);
  x = evenRounds(x) + vec4u(key.zw, extra, key.x + 2);
  x = oddRounds(x) + vec4u(key.w, extra, key.x, key.y + 3);
  x = evenRounds(x) + vec4u(extra, key.xy, key.z + 4);
  return oddRounds(x) + vec4u(key.xyz, key.w + 5);
}

fn draw(index: u32, stream: u32) -> vec4u {
  let low = params.firstLow + slot * params.stride;
  let high = params.firstHigh + u32(low < params.firstLow);
  return threefry(vec4u(index, stream, low, high), vec4u(params.seedLow, params.seedHigh, 0, 0));
}

// In (0, 1], with all 32 bits near 0, where the Gaussian's tail comes from.
fn uniforms(x: vec4u) -> vec4f { return (vec4f(x) + 0.5) * 0x1p-32f; }

// In [−½, ½].
fn turns(x: vec4u) -> vec4f { return vec4f(bitcast<vec4i>(x)) * 0x1p-32f; }

// By the sine's Taylor series, less its highest term.
fn cosineOfTurns(angle: vec4f) -> vec4f {
  let x = (0.25 - abs(angle - round(angle))) * TWO_PI;
  let x2 = x * x;
  const C = SINE_SERIES;
  return x * (C[6] + x2 * (C[5] + x2 * (C[4] + x2 * (C[3] + x2 * (C[2] + x2 * C[1])))));
}

// Box–Muller: words x and z give the radii, y and w the angles.
fn gaussians(x: vec4u) -> vec4f {
  let radii = sqrt(max(log2(uniforms(x).xz) * (-2 * LN_2), vec2f(0)));
  return radii.xxyy * cosineOfTurns(turns(x).yyww - vec4f(0, 0.25, 0, 0.25));
}

// Random words that hold for a block of symbols.

// Block b has word b mod 4 of draw `first + b / 4`. Four neighbouring symbols meet at most two draws.
fn wordsOfBlocks(blocks: vec4u, first: u32, stream: u32) -> vec4u {
  let draws = first + (blocks >> vec4u(2));
  let low = draw(draws.x, stream);
  var high = low;
  if (draws.w != draws.x) { high = draw(draws.w, stream); }
  let at = blocks & vec4u(3);
  let fromLow = vec4u(low[at.x], low[at.y], low[at.z], low[at.w]);
  return select(vec4u(high[at.x], high[at.y], high[at.z], high[at.w]), fromLow, draws == draws.xxxx);
}

// The random words behind a stream's noise samples, from either generator of src/link/random.ts. A kernel takes its
// symbols in runs: it calls startWords() at a multiple of runLength(), and then nextWords() for each four symbols in turn.

// Threefry can start anywhere, so a team's members take neighbouring quads. The fast generator must step from the start of
// its own run, so members share one only where some would otherwise be idle.
fn runLength() -> u32 {
  if (TEAM == 1) { return FAST_RUN; }
  return select(4, min(FAST_RUN, 2u << firstLeadingBit(((params.drawnLength - 1) / TEAM) | 2)), DRAWS_FAST);
}

// xoshiro128++'s state, or Threefry's next index and its stream.
alias WordSource = vec4u;

fn startWords(t: u32, stream: u32) -> WordSource {
  if (!DRAWS_FAST) { return vec4u(t >> 2, stream, 0, 0); }
  var source = draw(FIRST_SEED_DRAW + t / FAST_RUN, stream);
  if (TEAM > 1) { for (var skipped = 0u; skipped < t % FAST_RUN; skipped += 4) { _ = nextWords(&source); } }
  return source;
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
