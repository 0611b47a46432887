import { BSC, checkDecoder, decoderCheck, type Check } from './agreement.js';

export const ESTIMATOR_CHECKS: Check[] = [
  ...(['genie-scan', 'swscan', 'w2scan', 'hmm-scan', 'hmm-scl'] as const).map((name) => decoderCheck(name)),
  ['w2scan with its QP on the GPU', (_, onGpu) => checkDecoder(onGpu, { decoder: 'w2scan' })],
  ...(['swscan', 'hmm-scan'] as const).map((name) => decoderCheck(name, 'exact', BSC)),
];
