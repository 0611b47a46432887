// Packed bits, the polar transform, and parity checks.

/** A mask of the lanes that have this bit. */
export function hasBit(words: v128, bit: i32): v128 {
  return i32x4.shr_s(i32x4.shl(words, 31 - bit), 31);
}

/** The same for a position among packed bits. */
export function bitMask(words: usize, position: usize): v128 {
  return hasBit(get(words, position >> 5), <i32>position);
}

/** A table's packed bit. */
export function isSet(mask: usize, position: usize): bool {
  return (((<u32>entry(mask, position >> 5)) >> (<u32>position)) & 1) != 0;
}

/** Adds each lane's bits to packed ones, from a position on. */
export function putBits(words: usize, position: usize, bits: v128): void {
  set(words, position >> 5, v128.or(get(words, position >> 5), i32x4.shl(bits, <i32>position)));
}

/** Shifts in a 1 in the lanes of `mask`, and a 0 in the others. */
export function withBit(bits: v128, mask: v128): v128 {
  return i32x4.sub(i32x4.add(bits, bits), mask);
}

function butterfly(word: v128, half: i32, lowHalves: i32): v128 {
  return v128.xor(word, v128.and(i32x4.shr_u(word, half), i32x4.splat(lowHalves)));
}

/** to = from·F^⊗n. */
export function transform(from: usize, to: usize): void {
  for (let w: usize = 0; w < wordCount; w++) {
    const nibbles = butterfly(butterfly(get(from, w), 1, 0x55555555), 2, 0x33333333);
    set(to, w, butterfly(butterfly(butterfly(nibbles, 4, 0x0f0f0f0f), 8, 0x00ff00ff), 16, 0xffff));
  }
  for (let half: usize = 1; half < wordCount; half *= 2) {
    for (let w: usize = 0; w < wordCount; w = (w + half + 1) & ~half)
      set(to, w, v128.xor(get(to, w), get(to, w + half)));
  }
}

export function countOnes(word: v128): v128 {
  return i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(i8x16.popcnt(word)));
}

export function clearBits(words: usize): void {
  for (let w: usize = 0; w < wordCount; w++) set(words, w, i32x4.splat(0));
}

/** A row of checks is a word, whose bit `inverts` adds 1, and then a mask of the words. */
export function rowParity(row: usize, words: usize, inverts: u32): v128 {
  let sum = i32x4.splat(load<u32>(row) & inverts);
  for (let w: usize = 0; w < wordCount; w++) sum = v128.xor(sum, v128.and(get(words, w), constant(row, w + 1)));
  return v128.and(countOnes(sum), i32x4.splat(1));
}

/** A mask of the lanes that pass all rows: either kind of src/code/message-layout.ts. */
export function passesRows(words: usize, rows: usize, rowsEnd: usize, inverts: u32): v128 {
  let failures = i32x4.splat(0);
  for (let row = rows; row < rowsEnd; row += 4 * (wordCount + 1))
    failures = v128.or(failures, rowParity(row, words, inverts));
  return i32x4.eq(failures, i32x4.splat(0));
}

// Dynamic frozen bits on four frames; see src/code/precoder.ts.

/** The last 64 information bits of each lane: the latest 32, then the others. */
const history = memory.data(32, 16);

export function clearHistory(): void {
  set(history, 0, i32x4.splat(0));
  set(history, 1, i32x4.splat(0));
}

/** What the precoder adds to the bit whose masks stand at `masks`: 0 or 1 in each lane. */
export function addedBit(masks: usize): v128 {
  if (load<u64>(masks) == 0) return i32x4.splat(0);
  const low = v128.and(get(history, 0), v128.load32_splat(masks));
  const covered = v128.xor(low, v128.and(get(history, 1), v128.load32_splat(masks, 4)));
  return i32x4.shr_u(i32x4.shl(countOnes(covered), 31), 31);
}

export function remember(bit: v128): void {
  const low = get(history, 0);
  set(history, 0, v128.or(i32x4.shl(low, 1), bit));
  set(history, 1, v128.or(i32x4.shl(get(history, 1), 1), i32x4.shr_u(low, 31)));
}

/** Turns packed v into u in place, or with `inverse` u into v, for as many words as there are masks. */
export function precode(words: usize, inverse: bool): void {
  clearHistory();
  for (let w: usize = 0, masks = params.precoderMasks; masks < params.precoderMasksEnd; w++) {
    const word = get(words, w);
    const information = load<i32>(params.informationMask + 4 * w);
    let changes = i32x4.splat(0);
    for (let bit = 0; bit < 32; bit++, masks += 8) {
      const added = inline.always(addedBit(masks));
      changes = v128.or(changes, i32x4.shl(added, bit));
      if (!((information >> bit) & 1)) continue;
      const own = i32x4.shr_u(i32x4.shl(word, 31 - bit), 31);
      inline.always(remember(inverse ? v128.xor(own, added) : own));
    }
    set(words, w, v128.xor(word, changes));
  }
}
