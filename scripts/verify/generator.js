// The fast generator's normal samples, as the kernels draw them: their tails, and their correlations.
import erfc from '@stdlib/math-base-special-erfc';
import { drawFrames, makeCode, simulate } from '../../dist/node/index.js';
import { report } from '../verify-support.js';

const FAST = { generator: 'fast', profile: 'stationary' };
const N = 1024;
/** Stricter than the other suites' three, because there are some fifty comparisons here. */
const MOST_SIGMAS = 4;
/** Each edge in σ, with the samples that should lie beyond it. */
// prettier-ignore
const EDGES = [[1, 4e6], [2, 1e6], [3, 2e5], [4, 1e4], [5, 400], [5.5, 200], [6, 50]];

/** Without a code, a bit is wrong just when its noise passes 1 toward the other symbol. So bit errors count the tail. */
async function checkTail(backend, edge, wanted) {
  const tail = erfc(edge / Math.SQRT2) / 2;
  const uncoded = { n: N, k: N, systematic: true, decoder: 'sc', rule: 'min-sum', variance: edge ** -2 };
  const frames = Math.ceil(wanted / tail / N);
  const [{ bitErrors }] = (await simulate({ backend, ...FAST, ...uncoded, frames })).points;
  const expected = frames * N * tail;
  const sigmas = (bitErrors - expected) / Math.sqrt(expected * (1 - tail));
  const detail = `${bitErrors} of ${(frames * N).toExponential(1)} samples, against ${expected.toFixed(0)} (${sigmas.toFixed(1)} σ)`;
  report(Math.abs(sigmas) <= MOST_SIGMAS, `beyond ${edge}σ`, detail);
}

/** Of the samples, and of their squares, which share a radius in pairs. */
function checkCorrelation(name, a, b) {
  const count = Math.min(a.length, b.length);
  let [plain, squares] = [0, 0];
  for (let i = 0; i < count; i++) {
    plain += a[i] * b[i];
    squares += ((a[i] ** 2 - 1) * (b[i] ** 2 - 1)) / 2;
  }
  const sigmas = [plain, squares].map((total) => total / Math.sqrt(count));
  const detail = `${(plain / count).toExponential(1)}, and ${(squares / count).toExponential(1)} in the squares (${sigmas.map((z) => z.toFixed(1)).join(' and ')} σ)`;
  report(Math.max(...sigmas.map(Math.abs)) <= MOST_SIGMAS, `correlation ${name}`, detail);
}

export default async function generator(backend) {
  for (const [edge, wanted] of EDGES) {
    if (!backend.info.software) await checkTail(backend, edge, wanted);
    else if (edge <= 5) await checkTail(backend, edge, wanted / 10);
  }

  const frames = backend.info.software ? 4096 : 16384;
  const code = await makeCode({ n: N });
  async function noiseOf(options, axis = 0) {
    const { samples, codewords } = await drawFrames(code, frames, { backend, ...FAST, variance: 1, ...options });
    const unit = options.modulation ? Math.SQRT1_2 : 1;
    const noise = samples.map((y, i) => y - unit * (1 - 2 * codewords[i]));
    return options.modulation ? noise.filter((_, i) => i % 2 === axis) : noise;
  }
  const noise = await noiseOf({ seed: 1 });
  for (const lag of [1, 2, 3, 4, 63, 64, 65, 128]) checkCorrelation(`at a lag of ${lag}`, noise, noise.subarray(lag));
  for (const apart of [1, 2, 4]) checkCorrelation(`of frames ${apart} apart`, noise, noise.subarray(apart * N));
  checkCorrelation('of frames 2³² apart', noise, await noiseOf({ seed: 1, firstFrame: 2 ** 32 }));
  for (const seed of [0, 2, 2 ** 32 + 1]) checkCorrelation(`of seeds 1 and ${seed}`, noise, await noiseOf({ seed }));
  checkCorrelation("with Threefry's noise", noise, await noiseOf({ seed: 1, generator: 'threefry' }));
  const qpsk = { modulation: 'qpsk' };
  checkCorrelation('of the two axes', await noiseOf(qpsk, 0), await noiseOf(qpsk, 1));
}
