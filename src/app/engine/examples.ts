import { drawFrames, encode, formatFrames, makeCode, pbchPayload, transmit, type Backend } from '../../index.js';
import type { Settings } from '../fields/field.js';

/** Files that our own encoder and channel make, with the settings that decode them. */
interface Example {
  settings: Settings;
  samples: File;
  gains?: File;
}

const csv = (name: string, values: Float32Array, width: number, complex = false): File =>
  new File([formatFrames('csv', values, width, complex) as BlobPart], name);

async function driftingNoise(backend: Backend): Promise<Example> {
  const code = await makeCode({ n: 512, crc: 'crc11', permutation: 1 });
  const { samples } = await drawFrames(code, 20, { variance: 0.7, backend });
  return {
    settings: { n: '512', crc: 'crc11', permutation: '1', decoder: 'hmm-scl' },
    samples: csv(
      'example.csv',
      samples.map((sample) => Math.round(2500 * sample)),
      code.n,
    ),
  };
}

async function broadcast(backend: Backend): Promise<Example> {
  const [cellId, mib] = [371, Array.from('001010110110000110000100', Number)];
  const code = await makeCode({ nr: 'pbch', scramble: cellId, scrambleOffset: 2 * 864 });
  const payloads = [340, 342, 344, 346].flatMap((sfn) => [...pbchPayload({ mib, sfn, halfFrame: 0 }, cellId)]);
  const link = { modulation: 'qpsk', fading: 'rayleigh', coherence: 12, esn0: 14, seed: 1 } as const;
  const { samples, gains } = await transmit(code, encode(code, payloads), { ...link, backend });
  return {
    settings: { nr: 'pbch', 'cell-id': String(cellId), modulation: 'qpsk' },
    samples: csv('pbch-symbols.csv', samples, 432, true),
    gains: csv('pbch-gains.csv', gains!, 432, true),
  };
}

export const EXAMPLES = { driftingNoise, broadcast };
