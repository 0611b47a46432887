import { simulate } from '../../dist/node/index.js';
import { compareRates, report } from '../verify-support.js';

// Published points as [Eb/N0, frame errors, frames], from the AFF3CT team's reference curves. The PAC curves give only
// a rate and "about 100" errors.
const ADAPTIVE = { n: 2048, k: 1024, crc: 'crc32', systematic: true, rule: 'min-sum' };
// AFF3CT's `--enc-conv 0o33` leaves out the leading tap.
const PAC = { n: 128, k: 64, construction: 'rm', precoder: '0o133', rule: 'min-sum' };
const ofRates = (points) => points.map(([ebn0, fer]) => [ebn0, 100, 100 / fer]);
// prettier-ignore
const CURVES = [
  ['Polar (2048, 1024), list 64', { ...ADAPTIVE, list: 64 }, [[1, 230, 1339], [1.3, 223, 8818], [1.5, 207, 40394], [1.7, 203, 257974]]],
  ['Polar (2048, 1024), list 128', { ...ADAPTIVE, list: 128 }, [[1, 239, 1836], [1.3, 222, 13569], [1.5, 212, 67999], [1.7, 204, 521252]]],
  ['PAC (128, 64), list 32', { ...PAC, list: 32 }, ofRates([[1, 0.171], [2, 0.0192], [2.5, 4.05e-3], [3, 6.41e-4], [3.5, 5.82e-5]])],
  ['PAC (128, 64), list 128', { ...PAC, list: 128 }, ofRates([[1, 0.108], [2, 8.53e-3], [2.5, 1.42e-3], [3, 1.58e-4]])],
];

const NEAR_THE_LIMIT = { variance: 0.5, decoder: 'hmm-scl', list: 1024, crc: 'crc16', precoder: 'random' };
const MOST_FER = 1.2e-4;

export default async function lists(backend) {
  for (const [name, options, published] of CURVES) {
    for (const [ebn0, errors, frames] of published) {
      const { points } = await simulate({
        backend,
        decoder: 'scl',
        // The generator of the table in docs/decoders.md.
        generator: 'threefry',
        ...options,
        ebn0,
        errors: 100,
        frames: 1e8,
      });
      compareRates(`${name}, ${ebn0} dB`, points[0].frameErrors, points[0].frames, errors, frames);
    }
  }
  const [{ fer, frameErrors }] = (await simulate({ backend, ...NEAR_THE_LIMIT, errors: 100, frames: 1e8 })).points;
  report(fer <= MOST_FER, 'hmm-scl, list 1024, random precoder', `${fer.toExponential(2)} from ${frameErrors} errors`);
}
