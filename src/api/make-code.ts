import type { Backend } from '../backend/backend.js';
import type { ChannelKind } from '../channel/channel.js';
import type { PolarCode } from '../code/polar-code.js';
import { parseSettings, wholeNumber } from '../settings.js';
import { designCode } from '../simulate/design.js';
import type { CodeOptions } from '../simulate/options.js';
import { CHANNEL_SHAPE, CODE_SHAPE, resolveCodeSettings } from '../simulate/schemas.js';
import { openBackend, splitEngineOptions, type EngineOptions } from './open-backend.js';

export const DEFAULT_DESIGN_VARIANCE = 0.5;

export interface MakeCodeOptions extends CodeOptions, EngineOptions {
  /** The channel that `mc`, `tal-vardy` and `bhattacharyya` design for. Default `awgn`. */
  channel?: ChannelKind;
  /** Trials of the Monte Carlo construction. Default 100,000. */
  trials?: number;
  signal?: AbortSignal;
}

const SHAPE = { ...CODE_SHAPE, channel: CHANNEL_SHAPE.channel, trials: wholeNumber(1, 1e10).optional() };

/** Constructs a code. Only the Monte Carlo construction opens a back end. */
export async function makeCode(options: MakeCodeOptions = {}): Promise<PolarCode> {
  const [engine, { signal, ...rest }] = splitEngineOptions(options);
  const given = parseSettings(SHAPE, rest);
  const { channel = 'awgn', trials } = given;
  let opened: Backend | undefined;
  try {
    const backend = async (): Promise<Backend> => (opened = await openBackend(engine));
    return await designCode(resolveCodeSettings(given, 'none'), channel, DEFAULT_DESIGN_VARIANCE, {
      backend,
      trials,
      signal,
    });
  } finally {
    await opened?.close();
  }
}
