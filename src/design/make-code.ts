import type { PolarCode } from '../code/polar-code.js';
import type { Backend } from '../engine/backend.js';
import { openBackend, splitEngineOptions } from '../engine/open-backend.js';
import type { EngineOptions } from '../engine/settings.js';
import { CHANNEL_SETTINGS } from '../link/channel.js';
import { CHANNEL_KINDS } from '../link/channels.js';
import { checkOptions, type OptionsOf, type SettingTable } from '../options/setting.js';
import { oneOf, wholeNumber } from '../options/values.js';
import { CODE_SETTINGS, type CodeOptions } from './code-settings.js';
import { designCode } from './design-code.js';
import { MONTE_CARLO_TRIALS } from './monte-carlo.js';
import { resolveCode } from './resolve-code.js';

export const DEFAULT_DESIGN_VARIANCE = 0.5;

export const DESIGN_SETTINGS = {
  channel: {
    ...CHANNEL_SETTINGS.channel,
    type: oneOf(CHANNEL_KINDS),
    help: 'The channel that mc, tal-vardy and bhattacharyya design for.',
  },
  trials: { type: wholeNumber(1, 1e10), default: MONTE_CARLO_TRIALS, help: 'Trials of the Monte Carlo construction.' },
} satisfies SettingTable;

/** The options of `makeCode`: the code's, those for designing it, and the back end's. */
export interface MakeCodeOptions extends CodeOptions, OptionsOf<typeof DESIGN_SETTINGS>, EngineOptions {
  signal?: AbortSignal;
}

/**
 * Constructs a code: by default (1024, 512), by Gaussian approximation for σ² = 0.5. Only a construction that runs
 * trials opens a back end.
 */
export async function makeCode(options: MakeCodeOptions = {}): Promise<PolarCode> {
  const [engine, { signal, ...rest }] = splitEngineOptions(options);
  const given = checkOptions({ ...CODE_SETTINGS, ...DESIGN_SETTINGS }, rest);
  const { channel = 'awgn', trials } = given;
  let opened: Backend | undefined;
  try {
    const backend = async (): Promise<Backend> => (opened = await openBackend({ ...engine, signal }));
    return await designCode(resolveCode(given), channel, DEFAULT_DESIGN_VARIANCE, {
      backend,
      trials,
      signal,
    });
  } finally {
    await opened?.close();
  }
}
