import { DECODER_NAMES, DECODERS, takesLlrs, type DecoderKind } from '../../decoders/decoders.js';
import { none } from '../../estimators/given.js';
import type { ChannelKind } from '../../link/channel.js';

/** Erasures are seen, so on the BEC no noise level can change a belief, and each rule runs without an estimator. */
export function decoderOn(channel: ChannelKind, name: DecoderKind): DecoderKind {
  if (channel !== 'bec' || takesLlrs(name)) return name;
  return DECODER_NAMES.find(
    (other) => DECODERS[other].rule === DECODERS[name].rule && DECODERS[other].estimator === none,
  )!;
}
