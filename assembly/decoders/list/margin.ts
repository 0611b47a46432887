// Withdraws a pass of the CRC unless each block's margin is wide enough; src/decoders/list/margin.ts says how wide.
export function testMargin(): void {
  const zero = splat(0);
  const signBit = splat(-0.0);
  const cut = splat(params.strengthCut);
  let isSure = get(params.outcome, OUTCOME_PASSED);
  for (let block: usize = 0; block < blocks; block++) {
    // The number of LLRs that the word contradicts, and the sum of their sizes.
    let count = zero;
    let cost = zero;
    let strength = zero;
    for (let w = block * wordCount; w < (block + 1) * wordCount; w++) {
      let bits = get(params.decided, w);
      const first = params.intrinsic + 32 * w * LANES;
      // Two at a time, since each sum must wait for its last step.
      for (let at = first + 32 * LANES; at > first; at -= 2 * LANES, bits = i32x4.shl(bits, 2)) {
        const a = roughLlr(v128.load(at - LANES));
        const b = roughLlr(v128.load(at - 2 * LANES));
        const againstA = atMost(zero, v128.xor(a, v128.and(bits, signBit)));
        const againstB = atMost(zero, v128.xor(b, v128.and(i32x4.add(bits, bits), signBit)));
        count = i32x4.add(count, i32x4.add(i32x4.shr_u(againstA, 31), i32x4.shr_u(againstB, 31)));
        cost = sub(cost, add(againstA, againstB));
        strength = add(
          strength,
          add(i32x4.min_s(v128.andnot(a, signBit), cut), i32x4.min_s(v128.andnot(b, signBit), cut)),
        );
      }
    }
    count = f32x4.convert_i32x4_s(count);
    const unit = div(cost, atLeast(count, one()));
    const usual = splat(params.usualCount);
    const blindRise = add(splat(MARGIN_BLIND_RISE), atLeast(div(sub(usual, count), f32x4.sqrt(usual)), zero));
    const areTrue = params.mayBeTrue ? f32x4.gt(unit, splat(MARGIN_LEAST_TRUE_UNIT)) : zero;
    const rise = pick(areTrue, mul(splat(params.rise), sub(strength, splat(params.usualStrength))), blindRise);
    const needed = add(splat(params.least), clamp(rise, zero, splat(MARGIN_MOST_RISE)));
    isSure = v128.and(isSure, f32x4.gt(get(params.margin, 4 * block), mul(needed, unit)));
  }
  set(params.outcome, OUTCOME_PASSED, isSure);
}
