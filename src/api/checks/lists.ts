import { decoderCheck, type Check } from './agreement.js';

export const LIST_CHECKS: Check[] = [
  decoderCheck('sc'),
  decoderCheck('scl'),
  decoderCheck('sc', 'min-sum'),
  decoderCheck('scl', 'min-sum'),
];
