import { codewordChecks } from '../code/message-layout.js';
import { dynamicMasks } from '../code/stages/codeword.js';
import { codeValues, decided, wordRegion } from '../engine/plan/regions.js';
import type { Stage } from '../engine/plan/stage.js';
import { range } from '../link/tools.js';
import type { SettingTable } from '../options/setting.js';
import { wholeNumber } from '../options/values.js';
import type { DecoderSetup, DecodingRule } from './descriptors.js';
import { bitwiseSc, scPass } from './sc.js';

export const FLIP_SETTINGS = {
  flips: {
    type: wholeNumber(0, 1000),
    default: 16,
    value: 'count',
    label: 'Flips',
    isRare: true,
    help: 'How many doubtful decisions sc-flip inverts, one at a time.',
  },
} satisfies SettingTable;

/** The size of the LLR on which SC decided each information bit. */
const margins = codeValues('margins');
/** The bit channel whose decision is inverted. */
const flip = { ...wordRegion('flip', () => 1), perBlock: true };

function chooseFlip(setup: DecoderSetup): Stage {
  const { code } = setup;
  const checks = codewordChecks(code, dynamicMasks(setup));
  const accesses = code.informationSet.length + checks.length;
  return {
    kernel: 'chooseFlip',
    costs: 'sc',
    reads: { decided, margins, flip },
    writes: { margins, flip },
    tables: { informationSet: Uint32Array.from(code.informationSet), checks },
    traffic: { values: accesses, chain: accesses },
  };
}

/** Most frames pass at once, so only those that fail are decoded again to find their margins. */
export const scFlip: DecodingRule = {
  settings: FLIP_SETTINGS,
  feedback: 'decided',
  takesDynamicFrozen: true,
  needsCrc: true,
  isCumulative: true,
  attempts(setup: DecoderSetup<typeof FLIP_SETTINGS>) {
    const retry = [chooseFlip(setup), bitwiseSc(setup, { reads: { flip } })];
    const first = [bitwiseSc(setup, { writes: { margins, flip } }), ...retry];
    const length = Math.min(setup.decoder.flips, setup.code.informationSet.length);
    return [[scPass(setup)], ...range(length).map((i) => (i === 0 ? first : retry))];
  },
};

export const KERNEL_CONSTANTS = { f32: { TRIED_MARGIN: 1e38 } };
