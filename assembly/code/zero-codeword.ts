// The all-zero codeword, which the Monte Carlo construction sends.
import { clearBits } from '../common/bits';

export function zeroCodeword(codeword: usize): void {
  clearBits(codeword);
}
