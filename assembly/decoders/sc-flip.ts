// The choice of SC-flip decoding (Afisiadis et al., 2014): the decision with the smallest |LLR| that has not been inverted
// yet. A block that passes its CRC keeps its last choice.

/** A mask of the lanes whose codeword passes the checks of src/code/codeword-checks.ts. */
export function passesChecks(codeword: usize, checks: usize, checksEnd: usize): v128 {
  let failures = i32x4.splat(0);
  for (let row = checks; row < checksEnd; row += 4 * (wordCount + 1)) {
    let covered = maskWord(row, 0);
    for (let w: usize = 0; w < wordCount; w++)
      covered = v128.xor(covered, v128.and(get(codeword, w), maskWord(row, w + 1)));
    failures = v128.or(failures, countOnes(covered));
  }
  return i32x4.eq(i32x4.shl(failures, 31), i32x4.splat(0));
}

export function chooseFlip(): void {
  const tried = get(params.flip, 0);
  let least = splat(TRIED_MARGIN);
  let choice = tried;
  for (let at = params.informationSet; at < params.informationSetEnd; at += 4) {
    const bit = load<u32>(at);
    const margin = pick(i32x4.eq(tried, i32x4.splat(bit)), splat(TRIED_MARGIN), get(params.margins, bit));
    set(params.margins, bit, margin);
    choice = pick(f32x4.lt(margin, least), i32x4.splat(bit), choice);
    least = f32x4.pmin(least, margin);
  }
  set(params.flip, 0, pick(passesChecks(params.decided, params.checks, params.checksEnd), tried, choice));
}
