// Whether frames are wrong as often as their `errorProbability` says, in each band of it that has enough errors to tell.
import { createDecoder, drawFrames, makeCode } from '../../dist/node/index.js';
import { report } from '../verify-support.js';

const BAND_ENDS = [1e-3, 1e-2, 0.1, 0.5, 1];
const LEAST_ERRORS = 100;
const TOLERANCE = 0.25;
const VALUES_A_CALL = 2 ** 22;

const STEADY = { profile: 'stationary' };
/** A code, a decoder, a channel and a number of frames. */
const CASES = [
  ...[{ decoder: 'sc' }, { list: 2 }, { list: 4 }, { list: 8 }, { list: 32 }].flatMap((decoder) => [
    [{ n: 128 }, decoder, { ...STEADY, variance: 0.63 }, 1e5],
    [{ n: 1024 }, decoder, { ...STEADY, variance: 0.68 }, 1e5],
  ]),
  [{ n: 128, crc: 'crc6' }, { list: 8 }, { ...STEADY, variance: 0.63 }, 3e5],
  [{ n: 1024, crc: 'crc6' }, { list: 8 }, { ...STEADY, variance: 0.72 }, 1e5],
  [{ n: 128, construction: 'rm', precoder: '0o133' }, { list: 8 }, { ...STEADY, variance: 0.63 }, 1e5],
  [{ n: 1024, precoder: 'random' }, { list: 8 }, { ...STEADY, variance: 0.7 }, 3e4],
  [{ n: 1024 }, { decoder: 'genie-scl' }, { variance: 0.7 }, 3e4],
  [{ n: 1024 }, { decoder: 'hmm-scl' }, { variance: 0.7 }, 3e4],
];

export default async function doubt(backend, { cases = CASES }) {
  for (const [options, settings, noise, frames] of cases) {
    const code = await makeCode(options);
    const decoder = await createDecoder(code, { backend, ...settings });
    const bands = BAND_ENDS.map(() => ({ seen: 0, expected: 0 }));
    for (
      let firstFrame = 0, count;
      (count = Math.min(VALUES_A_CALL / code.n, frames - firstFrame));
      firstFrame += count
    ) {
      const sent = await drawFrames(code, count, { backend, firstFrame, ...noise });
      const told = settings.decoder === 'genie-scl' ? { trueVariance: sent.variance } : { variance: noise.variance };
      const { messages, errorProbability } = await decoder.decode(sent.samples, { gain: 1, candidates: 1, ...told });
      errorProbability.forEach((chance, frame) => {
        const band = bands[BAND_ENDS.findIndex((end) => chance <= end)];
        const [ours, theirs] = [messages, sent.messages].map((bits) =>
          bits.subarray(frame * code.k, (frame + 1) * code.k),
        );
        band.seen += Math.abs(Buffer.compare(ours, theirs));
        band.expected += chance;
      });
    }
    report(
      bands.every(({ seen, expected }) => seen < LEAST_ERRORS || Math.abs(seen / expected - 1) <= TOLERANCE),
      JSON.stringify({ ...options, ...settings, ...noise }),
      bands.map(({ seen, expected }) => `${seen} of ${expected.toFixed(0)}`).join(', '),
    );
  }
}
