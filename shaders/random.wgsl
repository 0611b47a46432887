// Threefry-4x32-20. The key is the seed and the counter is (index, stream, frame), so any frame can be drawn again.

const MESSAGE_STREAM = 0u;
const NOISE_STREAM = 1u;
const PROFILE_STREAM = 2u;

// Compilers for hardware turn the product back into a shift. A software adapter multiplies much faster than it shifts.
fn rotated(x: vec2u, bits: vec2u) -> vec2u { return (x * (vec2u(1) << bits)) | (x >> (32 - bits)); }

fn twoRounds(x: vec4u, first: vec2u, second: vec2u) -> vec4u {
  var even = x.xz + x.yw;
  var odd = (rotated(x.yw, first) ^ even).yx;
  even += odd;
  odd = rotated(odd, second) ^ even;
  return vec4u(even.x, odd.y, even.y, odd.x);
}

fn oddRounds(x: vec4u) -> vec4u { return twoRounds(twoRounds(x, vec2u(10, 26), vec2u(11, 21)), vec2u(13, 27), vec2u(23, 5)); }
fn evenRounds(x: vec4u) -> vec4u { return twoRounds(twoRounds(x, vec2u(6, 20), vec2u(17, 11)), vec2u(25, 10), vec2u(18, 20)); }

fn threefry(counter: vec4u, key: vec4u) -> vec4u {
  let extra = 0x1bd11bda ^ key.x ^ key.y ^ key.z ^ key.w;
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

// WGSL's own cos may be wrong by 2⁻¹¹, so this is a Taylor series.
fn cosineOfTurns(angle: vec4f) -> vec4f {
  let x = (0.25 - abs(angle - round(angle))) * 6.283185307;
  let x2 = x * x;
  return x * (1 + x2 * (-0.16666667 + x2 * (8.3333333e-3 + x2 * (-1.984127e-4 + x2 * (2.7557319e-6 - x2 * 2.5052108e-8)))));
}

// Box–Muller: words x and z give the radii, y and w the angles.
fn gaussians(x: vec4u) -> vec4f {
  let radii = sqrt(max(log2(uniforms(x).xz) * (-2 * LN_2), vec2f(0)));
  return radii.xxyy * cosineOfTurns(turns(x).yyww - vec4f(0, 0.25, 0, 0.25));
}
