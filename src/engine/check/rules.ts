import { createDecoder, type DecoderOptions } from '../../decode/decoder.js';
import { DECODER_NAMES, type DecoderName, hasSoftOutputs, takesLlrs } from '../../decoders/decoders.js';
import { RULES } from '../../decoders/descriptors.js';
import { makeCode } from '../../design/make-code.js';
import { drawFrames } from '../../simulate/transmit.js';
import { frameOf } from '../frames.js';
import {
  agreement,
  AWGN,
  type Check,
  checkDecoder,
  CODE,
  decoderCheck,
  FRAMES,
  LEAST_AGREEMENT,
  type Pair,
  verdict,
  type Verdict,
} from './agreement.js';

/** Decodes the same LLRs on both back ends: the samples times `scale`. */
async function checkLlrs(
  { gpu, cpu }: Pair,
  settings: DecoderOptions & { decoder: DecoderName },
  scale: number,
  least: number,
): Promise<Verdict> {
  const code = await makeCode(CODE);
  const { samples } = await drawFrames(code, FRAMES, { ...AWGN, backend: cpu });
  const llrs = samples.map((sample) => sample * scale);
  const soft = hasSoftOutputs(settings.decoder) && least === 1;
  const [ours, theirs] = await Promise.all(
    [gpu, cpu].map(async (backend) =>
      (await createDecoder(code, { backend, iterations: 3, ...settings })).decode(llrs, { input: 'llr', soft }),
    ),
  );
  return verdict(
    {
      messages: agreement(ours.messages, theirs.messages),
      iterations: agreement(ours.iterations, theirs.iterations),
      ...(soft && { 'extrinsic LLRs': agreement(ours.extrinsicLlr!, theirs.extrinsicLlr!) }),
    },
    least,
  );
}

/**
 * An erased bit's LLR is 0, and must stay a tie however a card rounds. Frames are compared by whether they come out right:
 * after a wrong guess, certain beliefs contradict each other and rounding may decide.
 */
async function checkTies({ gpu, cpu }: Pair, decoder: DecoderName, othersAreNoisy: boolean): Promise<Verdict> {
  const code = await makeCode(CODE);
  const erased = await drawFrames(code, FRAMES, { erasure: 0.38, profile: 'stationary', backend: cpu });
  const noisy = await drawFrames(code, FRAMES, { variance: 0.15, profile: 'stationary', backend: cpu });
  const llrs = erased.samples.map((y, i) => (othersAreNoisy ? (y * y * 2 * noisy.samples[i]) / 0.15 : 40 * y));
  const soft = hasSoftOutputs(decoder);
  const [ours, theirs] = await Promise.all(
    [gpu, cpu].map(async (backend) => {
      const decoding = await createDecoder(code, { backend, decoder, iterations: 3, list: 4, wide: false });
      const { messages, passed, extrinsicLlr } = await decoding.decode(llrs, { input: 'llr', soft });
      const isRight = (_: number, frame: number): number =>
        Number(frameOf(messages, frame, code.k).every((bit, i) => bit === erased.messages[frame * code.k + i]));
      return { right: passed.map(isRight), passed, ties: extrinsicLlr?.map((llr) => Number(llr === 0)) };
    }),
  );
  const shares = {
    'right messages': agreement(ours.right, theirs.right),
    checks: agreement(ours.passed, theirs.passed),
    ...(soft && !othersAreNoisy && { ties: agreement(ours.ties!, theirs.ties!) }),
  };
  return verdict(shares, soft ? 1 : LEAST_AGREEMENT);
}

/** Each rule of the table once, without an estimator. */
const PLAIN = DECODER_NAMES.filter(takesLlrs);

export const RULE_CHECKS: Check[] = [
  ...PLAIN.flatMap((name) => RULES.map((rule) => decoderCheck(name, rule))),
  ['scan, 16 bits', (pair) => checkDecoder(pair, { decoder: 'scan', precision: 16 })],
  ...PLAIN.flatMap((decoder): Check[] => [
    [`${decoder}, erasures`, (pair) => checkTies(pair, decoder, false)],
    [`${decoder}, LLRs of 0 among others`, (pair) => checkTies(pair, decoder, true)],
  ]),
  ...PLAIN.map((decoder): Check => [
    `${decoder}, fixed point`,
    (pair) => checkLlrs(pair, { decoder, quantize: [5, 1, 6] }, 3, 1),
  ]),
  ['bp, wide arithmetic', (pair) => checkDecoder(pair, { decoder: 'bp', wide: true })],
  ['sc, LLRs of 10⁻⁶', (pair) => checkLlrs(pair, { decoder: 'sc' }, 1e-6, LEAST_AGREEMENT)],
];
