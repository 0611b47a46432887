import type { Row } from '../../engine/plan.js';
import type { DecoderSetup, Stage } from '../../engine/stage.js';
import { check } from '../../stages/code/check.js';
import { slotsOf } from '../../stages/code/slots.js';
import { callOwnDecoder } from '../../stages/own/decoder.js';
import { DECODERS, type DecoderKind } from '../decoders.js';

/** A decoder as rounds, from the beliefs at its assumed noise level on. Without early stopping all is one round. */
export function decoderRounds(setup: DecoderSetup, name: DecoderKind, knowsSent: boolean): Row['rounds'] {
  const { rule, estimator } = DECODERS[name];
  const { recover, spread } = slotsOf(setup);
  if (name === 'own decoder') return [{ stages: [...recover, callOwnDecoder(setup, knowsSent)], attempts: 1 }];
  const forBlocks = new Map<Stage[], Stage[]>();
  const planned = estimator.attempts(setup, rule.attempts(setup), rule.feedback);
  const attempts = planned.map(({ estimate, decode }, i) => {
    if (!forBlocks.has(decode)) {
      const blocks = Array.from({ length: setup.shape.blocks }, (_, block) => block);
      forBlocks.set(
        decode,
        blocks.flatMap((block) => decode.map((stage) => ({ ...stage, block }))),
      );
    }
    const before = i === 0 ? [...estimate, ...recover] : [...spread[rule.feedback], ...estimate, ...recover];
    return [...(i === 0 || estimate.length > 0 ? before : []), ...forBlocks.get(decode)!];
  });
  const ending = check(setup, rule.feedback, knowsSent);
  if (!setup.decoder.earlyStop) return [{ stages: [...attempts.flat(), ...ending], attempts: attempts.length }];
  return attempts.map((stages, i) => ({
    stages: [...stages, ...ending, ...(planned[i].confirm ?? [])],
    attempts: i + 1,
  }));
}
