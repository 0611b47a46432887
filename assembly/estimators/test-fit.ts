// Withdraws a pass of the CRC unless the word also fits the beliefs that it was decoded from.
//
// Let L be a belief's size in bits, and p = 1 / (1 + 2^L) the chance that its sign is wrong. The word's discrepancy D is
// the sum of L over the signs that it contradicts. For the word that was sent, D has the mean Σ L·p and the variance
// Σ L²·p·(1 − p), and a word that SC reached after a wrong decision mostly lies far above that. The word's whole cost,
// D − Σ log₂(1 − p), must also be clearly under the code's redundancy, which is about what a word found by chance costs.
import { toRatio } from 'arithmetic';
import { FIT_DEVIATIONS, FIT_LINEAR_COST, FIT_SLACK, FIT_SQUARE_COST, OUTCOME_PASSED } from 'constants';
import { blocks, wordCount } from '../common/shape';
import { add, atLeast, atMost, constant, div, get, mul, one, set, splat, sub } from '../common/simd';

/** A float's bits, read as an integer, are its log₂ to within 0.09, in steps of this. */
const PER_BIT = memory.data<f32>([1 / 8388608.0]);

export function testFit(intrinsic: usize, decided: usize, outcome: usize, redundancy: f32): void {
  const unit = one();
  const perBit = constant(PER_BIT, 0);
  let discrepancy = splat(0);
  let mean = splat(0);
  let variance = splat(0);
  let chances = splat(0);
  let squares = splat(0);
  for (let w: usize = 0; w < blocks * wordCount; w++) {
    let bits = get(decided, w);
    for (let i = 32 * w + 32; i-- > 32 * w; bits = i32x4.shl(bits, 1)) {
      const ratio = inline.always(toRatio(get(intrinsic, i)));
      const llr = mul(f32x4.convert_i32x4_s(i32x4.sub(ratio, unit)), perBit);
      const size = f32x4.abs(llr);
      const p = div(atMost(ratio, unit), add(unit, ratio));
      const expected = mul(size, p);
      discrepancy = add(discrepancy, v128.and(size, i32x4.shr_s(v128.xor(llr, bits), 31)));
      mean = add(mean, expected);
      variance = add(variance, mul(expected, sub(size, expected)));
      chances = add(chances, p);
      squares = add(squares, mul(p, p));
    }
  }
  const margin = mul(splat(FIT_DEVIATIONS), f32x4.sqrt(atLeast(variance, splat(0))));
  const cost = add(discrepancy, add(mul(chances, splat(FIT_LINEAR_COST)), mul(squares, splat(FIT_SQUARE_COST))));
  const isTypical = f32x4.le(discrepancy, add(mul(splat(FIT_SLACK), mean), margin));
  const beatsChance = f32x4.le(add(cost, margin), splat(redundancy));
  set(outcome, OUTCOME_PASSED, v128.and(get(outcome, OUTCOME_PASSED), v128.and(isTypical, beatsChance)));
}
