import { DECODER_NAMES, DECODERS, hasSoftOutputs, RULES, takesLlrs, type DecoderName } from '../../backend/decoders.js';
import { createDecoder, type DecoderOptions } from '../decoder.js';
import { makeCode } from '../make-code.js';
import { drawFrames } from '../transmit.js';
import {
  agreement,
  AWGN,
  checkDecoder,
  CODE,
  decoderCheck,
  FRAMES,
  LEAST_AGREEMENT,
  verdict,
  type Check,
  type Pair,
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

/** Each rule of the table once, without an estimator. */
const PLAIN = DECODER_NAMES.filter(takesLlrs);
/** lists.ts has these in floating point. */
const isCheckedWithLists = (name: DecoderName): boolean => ['sc', 'list'].includes(DECODERS[name].rule.name);

export const RULE_CHECKS: Check[] = [
  ...PLAIN.filter((name) => !isCheckedWithLists(name)).flatMap((name) => RULES.map((rule) => decoderCheck(name, rule))),
  decoderCheck('hmm-bp'),
  ...PLAIN.map((decoder): Check => [
    `${decoder}, fixed point`,
    (pair) => checkLlrs(pair, { decoder, quantize: [5, 1, 6] }, 3, 1),
  ]),
  ['bp, wide arithmetic', (pair) => checkDecoder(pair, { decoder: 'bp', wide: true })],
  ['sc, LLRs of 10⁻⁶', (pair) => checkLlrs(pair, { decoder: 'sc' }, 1e-6, LEAST_AGREEMENT)],
];
