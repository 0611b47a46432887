// A point's counts belong to the precision that they were made with, and those of two precisions are never added.
import { takesSetting, type DecoderVariant } from '../../decoders/decoders.js';
import type { Precision } from '../../decoders/scan.js';
import { decoderSettings } from '../../decoders/settings.js';
import { arithmeticOf } from '../../decoders/tuning.js';
import type { BackendInfo } from '../../engine/backend.js';
import type { SimulationConfig } from '../config/experiment.js';

/** Points that were counted before there was a choice do not say. */
export const precisionOf = ({ precision = 32 }: { precision?: Precision }): Precision => precision;

/** The precision that a config demands of a decoder. Undefined leaves it to {@link chosenPrecision}. */
export function demandedPrecision(config: SimulationConfig, variant: DecoderVariant): Precision | undefined {
  const { precision } = decoderSettings(config, variant);
  return precision === 'auto' ? undefined : precision;
}

/**
 * The precision of a new point. Only a hardware GPU gains by 16 bits, and only likelihood ratios were shown to lose nothing.
 * Shards may run on unlike machines, and must still merge.
 */
export function chosenPrecision(config: SimulationConfig, variant: DecoderVariant, backend: BackendInfo): Precision {
  const decoder = decoderSettings(config, variant);
  const isFree = takesSetting(decoder.name, 'precision') && arithmeticOf(decoder) === 'exact';
  const gains = backend.kind === 'gpu' && !backend.software && !config.shard;
  return demandedPrecision(config, variant) ?? (isFree && gains ? 16 : 32);
}
