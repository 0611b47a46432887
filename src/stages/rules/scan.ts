import { maskOf } from '../../code/packed-bits.js';
import { unfrozenSet } from '../../code/polar-code.js';
import { buildSchedule, Step, StepField, STEP_FIELDS, WORD_BITS } from '../../code/schedule.js';
import { codeValues, decided, extrinsic, intrinsic, valueRegion } from '../../engine/regions.js';
import { UNUSED, type DecoderSetup, type Places, type Stage } from '../../engine/stage.js';
import type { DecodingRule } from '../descriptors.js';
import { scheduleTraffic } from './traffic.js';

/** One L node and one left child's R for each level of the tree. */
export const levels = valueRegion('levels', ({ length }) => length);
const leftMessages = valueRegion('leftMessages', ({ length }) => length);

/** The GPU keeps subtrees of a word's leaves in registers. */
export const blockSizeOn = (target: 'cpu' | 'gpu'): number => (target === 'gpu' ? WORD_BITS : 0);

function iteration({ code, target, decoder }: DecoderSetup, firstIteration: boolean): Stage {
  // A free subtree's signs break ties otherwise than its leaves do, and in fixed point ties are common.
  const everyLeaf = Boolean(decoder.quantize);
  const options = { blockSize: blockSizeOn(target), firstIteration, everyLeaf };
  const schedule = buildSchedule(code, options);
  // The R of right children, which must last from one iteration to the next.
  const kept = { ...codeValues('kept'), size: () => 4 * Math.ceil(schedule.keptValues / 4) };

  /** When nothing reads R₀ or the decisions, the last step, which computes only those, is left out. */
  function steps(places: Places): Int32Array {
    if (places.extrinsic !== UNUSED) return buildSchedule(code, options, places).steps;
    const all = buildSchedule(code, options, { ...places, extrinsic: places.leftMessages }).steps;
    return all[all.length - STEP_FIELDS + StepField.kind] === Step.up ? all.slice(0, -STEP_FIELDS) : all;
  }

  return {
    kernel: 'rules/scan',
    costs: 'scan',
    reads: { intrinsic, ...(!firstIteration && { kept }) },
    writes: { kept, decided },
    offers: { extrinsic },
    scratch: { levels, leftMessages },
    tables: { steps, informationMask: maskOf(code.n, unfrozenSet(code)) },
    constants: { EVERY_LEAF: everyLeaf },
    traffic: scheduleTraffic(schedule.steps, true),
    team: true,
  };
}

export const scan: DecodingRule = {
  name: 'scan',
  feedback: 'extrinsic',
  attempts: (setup) => [
    [iteration(setup, true)],
    ...Array<Stage[]>(setup.decoder.iterations - 1).fill([iteration(setup, false)]),
  ],
};
