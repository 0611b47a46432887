// A random payload: the words of Threefry's message stream, masked to the payload's positions.
export function drawMessage(): void {
  const count = blocks * wordCount;
  // A region is a whole number of draws long.
  drawMany(params.sentMessage, 0, (count + 3) / 4, MESSAGE_STREAM);
  for (let w: usize = 0; w < count; w++)
    set(params.sentMessage, w, v128.and(get(params.sentMessage, w), constant(params.payloadMask, w)));
}

// The all-zero codeword, which the Monte Carlo construction sends.
export function zeroCodeword(): void {
  clearBits(params.codeword);
}

// Appends the CRC to the sent message, applies any precoder, and encodes: x = u·F^⊗n (Arıkan, 2009). A systematic code
// corrects u until x holds the message; src/code/bits.ts explains that loop.
export function encode(): void {
  const message = params.sentMessage;
  for (let row = params.crcRows; row < params.crcRowsEnd; row += 4 * (wordCount + 1))
    putBits(message, load<u32>(row) & ~ROW_CONSTANT, rowParity(row, message, ROW_CONSTANT));
  memory.copy(params.u, message, wordCount * LANES);
  precode(params.u, false);
  let anyWrong: v128;
  do {
    transform(params.u, params.codeword);
    anyWrong = i32x4.splat(0);
    for (let w: usize = 0; params.systematic && w < wordCount; w++) {
      const wrong = v128.and(v128.xor(get(params.codeword, w), get(message, w)), constant(params.informationMask, w));
      set(params.u, w, v128.xor(get(params.u, w), wrong));
      anyWrong = v128.or(anyWrong, wrong);
    }
  } while (v128.any_true(anyWrong));
}

// Ends a round. Reads the message off the decided codeword, as u = x·F^⊗n unless the code is systematic, tests its CRC and
// counts its errors. With R₀ it also makes the test of arXiv:1911.08763: the codeword must equal the signs of L₀·R₀.
// A bit of which neither knows anything is a guess, and any guess that makes a codeword would pass that test.
export function check(): void {
  let failures = i32x4.splat(0);
  for (let w: usize = 0; w < blocks * wordCount; w++) {
    let word = get(params.decided, w);
    if (params.extrinsic != UNUSED) {
      let hard = i32x4.splat(0);
      for (let i = 32 * w + 32; i-- > 32 * w;)
        hard = withBit(hard, isOne(variableNode(get(params.intrinsic, i), get(params.extrinsic, i))));
      failures = v128.or(failures, v128.xor(hard, word));
      word = hard;
    }
    set(params.message, w, word);
  }
  for (let i: usize = 0; params.refusesGuesses && params.extrinsic != UNUSED && i < 32 * blocks * wordCount; i++) {
    const isErased = f32x4.eq(get(params.intrinsic, i), neutral());
    failures = v128.or(failures, v128.and(isErased, f32x4.eq(get(params.extrinsic, i), neutral())));
  }
  for (let at: usize = 0; at < blocks * wordCount * LANES; at += wordCount * LANES) {
    if (!params.systematic) transform(params.decided + at, params.message + at);
    precode(params.message + at, true);
    const passes = passesRows(params.message + at, params.crcRows, params.crcRowsEnd, ROW_CONSTANT);
    failures = v128.or(failures, v128.not(passes));
  }
  let errors = i32x4.splat(0);
  for (let w: usize = 0; params.sentMessage != UNUSED && w < blocks * wordCount; w++) {
    const wrong = v128.xor(get(params.message, w), get(params.sentMessage, w));
    errors = i32x4.add(errors, countOnes(v128.and(wrong, constant(params.payloadMask, w))));
  }
  set(params.outcome, OUTCOME_BIT_ERRORS, errors);
  set(params.outcome, OUTCOME_PASSED, i32x4.neg(i32x4.eq(failures, i32x4.splat(0))));
}

// Replaces each of some codewords by its message, as `check` reads it off.
export function readMessages(): void {
  for (let row: usize = 0; row < params.codewordCount; row++) {
    const word = params.codewords + row * wordCount * LANES;
    if (!params.systematic) transform(word, word);
    precode(word, true);
  }
}

// One trial of the Monte Carlo construction (Arıkan, 2009): SC that is told every earlier bit of the all-zero word.
// Replaces L₀ by each bit channel's error probability, 1 / (1 + e^|LLR|).
export function polarize(): void {
  for (let half = length / 2; half > 0; half /= 2) {
    for (let i: usize = 0; i < length; i = (i + half + 1) & ~half) {
      const a = get(params.intrinsic, i);
      const b = get(params.intrinsic, i + half);
      set(params.intrinsic, i, checkNode(a, b));
      set(params.intrinsic, i + half, variableNode(a, b));
    }
  }
  for (let i: usize = 0; i < n; i++) {
    const ratio = toRatio(get(params.intrinsic, i));
    set(params.intrinsic, i, div(atMost(ratio, one()), add(ratio, one())));
  }
}

// Fills each word with `perWord` bits, evenly spaced, from the positions in `sources`.
export function pickBits(): void {
  const spacing = <i32>(32 / params.perWord);
  for (let w: usize = 0, at = params.sources; at < params.sourcesEnd; w++) {
    let word = i32x4.splat(0);
    // Each bit comes in at the top, and moves down as the others follow.
    for (const end = at + 4 * params.perWord; at < end; at += 4) {
      const position = load<u32>(at);
      word = v128.or(
        i32x4.shr_u(word, spacing),
        i32x4.shl(i32x4.shr_u(get(params.fromBits, position >> 5), position), 31),
      );
    }
    set(params.toBits, w, i32x4.shr_u(word, spacing - 1));
  }
}
