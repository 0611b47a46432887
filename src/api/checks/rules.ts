import { decoderCheck, type Check } from './agreement.js';

export const RULE_CHECKS: Check[] = [decoderCheck('scan'), decoderCheck('scan', 'min-sum')];
