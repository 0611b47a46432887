// The product of two RM (64, 57) codes, decoded by a soft list of 4 on rows and columns in turn.
import { createDecoder, drawFrames, encode, makeCode, transmit } from '../../dist/node/index.js';
import { compareRates } from '../verify-support.js';

// [Eb/N0, frame errors, frames] of Yuan, Duffy and Médard, from results/ of github.com/kenrduffy/SO-SCL.
// prettier-ignore
const PUBLISHED = [[2, 100, 100], [2.25, 90, 100], [2.5, 32, 100], [2.75, 20, 1039], [3, 20, 75956]];
const [N, K, WEIGHT, ITERATIONS] = [64, 57, 0.5, 20];
const SIZE = N * N;
const [BATCH, ERRORS, MOST_FRAMES] = [100, 100, 1e5];

/** Swaps the rows and the columns of a frame that has `width` columns. */
function transposed(frame, width = N) {
  const [turned, height] = [new frame.constructor(frame.length), frame.length / width];
  for (let row = 0; row < height; row++)
    for (let column = 0; column < width; column++) turned[column * height + row] = frame[row * width + column];
  return turned;
}

const TURNED = transposed(Uint16Array.from({ length: SIZE }, (_, i) => i));

/** In a word of an extended Hamming code, the ones are even in number and their places XOR to 0. */
function isProductWord(llrs) {
  const syndromes = new Uint8Array(2 * N);
  for (let i = 0; i < SIZE; i++) {
    if (!(llrs[i] < 0)) continue;
    syndromes[Math.floor(i / N)] ^= N + (i % N);
    syndromes[N + (i % N)] ^= N + Math.floor(i / N);
  }
  return syndromes.every((syndrome) => syndrome === 0);
}

/** Counts the frames whose signs are wrong, once all their rows and columns are words or the iterations are spent. */
async function countErrors(decoder, frames) {
  const values = new Float32Array(frames.length * SIZE);
  frames.forEach(({ channel }, frame) => values.set(channel[0], frame * SIZE));
  let errors = 0;
  for (let pass = 0; frames.length > 0; pass++) {
    const decoded = await decoder.decode(values.subarray(0, frames.length * SIZE), { input: 'llr', soft: true });
    const left = [];
    for (const [index, frame] of frames.entries()) {
      const [posterior, extrinsic] = [decoded.posteriorLlr, decoded.extrinsicLlr].map((all) =>
        all.subarray(index * SIZE),
      );
      if (pass === 2 * ITERATIONS - 1 || isProductWord(posterior)) {
        if (frame.word[pass % 2].some((bit, i) => bit !== Number(posterior[i] < 0))) errors++;
        continue;
      }
      const [next, channel] = [values.subarray((left.push(frame) - 1) * SIZE), frame.channel[1 - (pass % 2)]];
      for (let i = 0; i < SIZE; i++) next[i] = channel[i] + WEIGHT * extrinsic[TURNED[i]];
    }
    frames = left;
  }
  return errors;
}

/** Each frame's word and its channel's LLRs, by rows and by columns. */
async function drawBatch(backend, code, variance, seed) {
  const rows = await drawFrames(code, BATCH * K, { backend, variance, seed });
  const words = Array.from({ length: BATCH }, (_, frame) =>
    encode(code, transposed(rows.codewords.subarray(frame * K * N, (frame + 1) * K * N))),
  );
  const sent = new Uint8Array(BATCH * SIZE);
  words.forEach((word, frame) => sent.set(word, frame * SIZE));
  const { samples } = await transmit(code, sent, { backend, profile: 'stationary', variance, seed });
  const llrs = samples.map((sample) => (2 * sample) / variance);
  const bothWays = (frame) => [frame, transposed(frame)];
  return words.map((word, frame) => ({
    word: bothWays(word),
    channel: bothWays(llrs.subarray(frame * SIZE, (frame + 1) * SIZE)),
  }));
}

export default async function product(backend) {
  const code = await makeCode({ n: N, k: K, construction: 'rm' });
  const decoder = await createDecoder(code, { backend, decoder: 'scl', list: 4 });
  for (const [ebn0, theirErrors, theirFrames] of PUBLISHED) {
    const variance = (N / K) ** 2 / 2 / 10 ** (ebn0 / 10);
    let [errors, frames] = [0, 0];
    for (; errors < ERRORS && frames < MOST_FRAMES; frames += BATCH)
      errors += await countErrors(decoder, await drawBatch(backend, code, variance, frames));
    compareRates(`RM (64, 57)², ${ebn0} dB, ${errors} of ${frames} frames`, errors, frames, theirErrors, theirFrames);
  }
}
