// Threefry-4x32-20 on four frames at once. The key is the seed; the counter is (index, stream, frame).

/** The four words of the last draw. */
export const drawn = memory.data(64, 16);
/** The low words of the four frame indices, then the high words. */
export const frameIndices = memory.data(32, 16);
const keys = memory.data(80, 16);

export function setKey(k0: i32, k1: i32, k2: i32, k3: i32): void {
  set(keys, 0, i32x4.splat(k0));
  set(keys, 1, i32x4.splat(k1));
  set(keys, 2, i32x4.splat(k2));
  set(keys, 3, i32x4.splat(k3));
  set(keys, 4, i32x4.splat(KEY_PARITY ^ k0 ^ k1 ^ k2 ^ k3));
}

export function rotated(word: v128, bits: i32): v128 {
  return v128.or(i32x4.shl(word, bits), i32x4.shr_u(word, 32 - bits));
}

function mix(word: v128, bits: i32, sum: v128): v128 {
  return v128.xor(inline.always(rotated(word, bits)), sum);
}

/** Four rounds and the key injection after them. Inlining turns the block into registers and the shifts into constants. */
function fourRounds(block: usize, injection: i32): void {
  const odd = (injection & 1) == 1;
  let a = get(block, 0);
  let b = get(block, 1);
  let c = get(block, 2);
  let d = get(block, 3);
  b = mix(b, odd ? ROTATION_0 : ROTATION_8, (a = i32x4.add(a, b)));
  d = mix(d, odd ? ROTATION_1 : ROTATION_9, (c = i32x4.add(c, d)));
  d = mix(d, odd ? ROTATION_2 : ROTATION_10, (a = i32x4.add(a, d)));
  b = mix(b, odd ? ROTATION_3 : ROTATION_11, (c = i32x4.add(c, b)));
  b = mix(b, odd ? ROTATION_4 : ROTATION_12, (a = i32x4.add(a, b)));
  d = mix(d, odd ? ROTATION_5 : ROTATION_13, (c = i32x4.add(c, d)));
  d = mix(d, odd ? ROTATION_6 : ROTATION_14, (a = i32x4.add(a, d)));
  b = mix(b, odd ? ROTATION_7 : ROTATION_15, (c = i32x4.add(c, b)));
  set(block, 0, i32x4.add(a, get(keys, injection % 5)));
  set(block, 1, i32x4.add(b, get(keys, (injection + 1) % 5)));
  set(block, 2, i32x4.add(c, get(keys, (injection + 2) % 5)));
  set(block, 3, i32x4.add(d, i32x4.add(get(keys, (injection + 3) % 5), i32x4.splat(injection))));
}

function startDraw(block: usize, index: usize, stream: u32): void {
  set(block, 0, i32x4.add(i32x4.splat(<i32>index), get(keys, 0)));
  set(block, 1, i32x4.add(i32x4.splat(stream), get(keys, 1)));
  set(block, 2, i32x4.add(get(frameIndices, 0), get(keys, 2)));
  set(block, 3, i32x4.add(get(frameIndices, 1), get(keys, 3)));
}

export function draw(index: usize, stream: u32): void {
  inline.always(startDraw(drawn, index, stream));
  inline.always(fourRounds(drawn, 1));
  inline.always(fourRounds(drawn, 2));
  inline.always(fourRounds(drawn, 3));
  inline.always(fourRounds(drawn, 4));
  inline.always(fourRounds(drawn, 5));
}

function fourRoundsOfEach(first: usize, end: usize, injection: i32): void {
  for (let block = first; block < end; block += 4 * LANES) inline.always(fourRounds(block, injection));
}

/**
 * Fills `target` with the four words of each of `count` draws, from `index` on. A draw is one long chain of dependent
 * instructions, so they take turns, four rounds at a time, and the processor overlaps them.
 */
export function drawMany(target: usize, index: usize, count: usize, stream: u32): void {
  for (let i: usize = 0; i < count; i++) inline.always(startDraw(target + 4 * LANES * i, index + i, stream));
  const end = target + 4 * LANES * count;
  inline.always(fourRoundsOfEach(target, end, 1));
  inline.always(fourRoundsOfEach(target, end, 2));
  inline.always(fourRoundsOfEach(target, end, 3));
  inline.always(fourRoundsOfEach(target, end, 4));
  inline.always(fourRoundsOfEach(target, end, 5));
}

const WORD_SCALES = memory.data<f32>([0.5, 1 / 4294967296.0]);

/** In (0, 1], with all 32 bits near 0, where the Gaussian's tail comes from. */
export function uniform(word: v128): v128 {
  return mul(add(f32x4.convert_i32x4_u(word), constant(WORD_SCALES, 0)), constant(WORD_SCALES, 1));
}

/** In [−½, ½]. */
export function turns(word: v128): v128 {
  return mul(f32x4.convert_i32x4_s(word), constant(WORD_SCALES, 1));
}
