import { clearBits } from '../common/bits';

export function zeroCodeword(codeword: usize): void {
  clearBits(codeword);
}
