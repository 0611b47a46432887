import { check } from '../../code/stages/codeword.js';
import { slotsOf } from '../../code/stages/slots.js';
import { type DecoderKind, DECODERS } from '../../decoders/decoders.js';
import type { Attempt } from '../../decoders/descriptors.js';
import { isWeighed, judge } from '../../decoders/list/doubt.js';
import { callOwnDecoder } from '../../decoders/own-parts.js';
import { findsGains, type GainSetup, withGains } from '../../estimators/gains.js';
import { range } from '../../link/tools.js';
import type { Row } from '../plan/plan.js';
import type { Stage } from '../plan/stage.js';

/** A decoder as rounds, from the beliefs at its assumed noise level on. Without early stopping all is one round. */
export function decoderRounds(setup: GainSetup, name: DecoderKind, knowsSent: boolean): Row['rounds'] {
  const { rule, estimator } = DECODERS[name];
  const { recover, spread } = slotsOf(setup);
  const withFound = (own: Attempt[]): Attempt[] =>
    findsGains(setup.decoder) ? withGains(setup, own, estimator, rule) : own;
  if (name === 'own decoder') {
    const [{ estimate }] = withFound([{ estimate: [], decode: [] }]);
    return [{ stages: [...estimate, ...recover, callOwnDecoder(setup, knowsSent)], attempts: 1 }];
  }
  const forBlocks = new Map<Stage[], Stage[]>();
  const planned = withFound(estimator.attempts(setup, rule.attempts(setup), rule.feedback));
  const attempts = planned.map(({ estimate, decode }, i) => {
    const inBlock = (block: number): Stage[] => decode.map((stage) => ({ ...stage, block }));
    if (!forBlocks.has(decode)) forBlocks.set(decode, range(setup.shape.blocks).flatMap(inBlock));
    const last = planned[i - 1];
    const before = [...(last?.decode.length ? spread[last.leaves ?? rule.feedback] : []), ...estimate, ...recover];
    return [...(i === 0 || estimate.length > 0 ? before : []), ...forBlocks.get(decode)!];
  });
  const ending = [check(setup, rule, knowsSent), ...(isWeighed(setup.decoder) ? [judge(setup)] : [])];
  const ends = planned.flatMap(({ isUnchecked }, i) => (isUnchecked ? [] : i));
  if (!setup.decoder.earlyStop) return [{ stages: [...attempts.flat(), ...ending], attempts: ends.length }];
  const confirming = ({ decode, confirm = [] }: Attempt): Stage[] => [
    ...confirm,
    ...(rule.confirm?.(setup, decode) ?? []),
  ];
  return ends.map((end, round) => ({
    stages: [...attempts.slice((ends[round - 1] ?? -1) + 1, end + 1).flat(), ...ending, ...confirming(planned[end])],
    attempts: round + 1,
  }));
}
