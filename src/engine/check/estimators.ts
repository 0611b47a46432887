import { DECODER_NAMES, takesLlrs, type DecoderName } from '../../decoders/decoders.js';
import type { CodeOptions } from '../../design/code-settings.js';
import { CSI_KINDS } from '../../estimators/gains/gains.js';
import { BSC, checkDecoder, checkDrawing, CODE, decoderCheck, type Check, type Noise } from './agreement.js';

const PERIODIC: Noise = { variance: 1, profile: 'sinusoidal', period: 6, depth: 1 };
const FADED_QAM: Noise = { variance: 0.05, modulation: 'qam16', fading: 'rayleigh', lambda: 16, states: [1, 4] };
const BURSTS: Noise = { variance: 2, modulation: 'qpsk', impulseRate: 0.1, burst: 8 };
const DRIFTING: Noise = {
  variance: 0.2,
  profile: 'stationary',
  modulation: 'qpsk',
  pilots: 12,
  phaseNoise: 2,
  carrierOffset: 0.02,
};
const CLARKE: Noise = { variance: 0.03, modulation: 'qam16', pilots: 7, fading: 'clarke', doppler: 0.01 };
const ODD_LENGTH: CodeOptions = { ...CODE, e: 230 };

function linkCheck(decoder: DecoderName, name: string, noise: Noise, code?: CodeOptions): Check {
  return [`${decoder}, ${name}`, (pair) => checkDecoder(pair, { decoder }, noise, code)];
}

export const ESTIMATOR_CHECKS: Check[] = [
  ...DECODER_NAMES.filter((name) => !takesLlrs(name)).map((name) => decoderCheck(name)),
  ['w2scan with its QP on the GPU', (_, onGpu) => checkDecoder(onGpu, { decoder: 'w2scan' })],
  ...(['swscan', 'hmm-scan'] as const).map((name) => decoderCheck(name, 'exact', BSC)),
  ['a moving phase, and pilots', (pair) => checkDrawing(pair, { ...DRIFTING, fading: 'rayleigh', coherence: 9 })],
  ["Clarke's fading", (pair) => checkDrawing(pair, CLARKE)],
  ...CSI_KINDS.filter((csi) => csi !== 'known').map((csi): Check => [
    `scan, gains ${csi}`,
    (pair) => checkDecoder(pair, { decoder: 'scan', csi, earlyStop: false }, DRIFTING),
  ]),
  ['hmm-scl, gains tracked under fading', (pair) => checkDecoder(pair, { decoder: 'hmm-scl', gainRounds: 1 }, CLARKE)],
  linkCheck('hmm-scan', 'periodic noise', PERIODIC),
  linkCheck('hmm-scl', 'QPSK under bursts', BURSTS),
  ...(['swscan', 'hmm-scan'] as const).map((name) => linkCheck(name, 'faded 16-QAM, E = 230', FADED_QAM, ODD_LENGTH)),
];
