import { bitsSent } from '../../code/polar-code.js';
import { decoderTitle } from '../../decoders/decoders.js';
import { decoderVariants } from '../../decoders/settings.js';
import { CONSTRUCTIONS } from '../../design/constructions.js';
import { builtInKind, CHANNELS } from '../../link/channel.js';
import { constellationOf } from '../../link/constellations.js';
import { profileOf } from '../../link/profiles.js';
import type { SimulationConfig } from './experiment.js';

const listed = (traits: (string | false | undefined)[]): string => traits.filter(Boolean).join(', ');

function describeCode(config: SimulationConfig): string {
  const { n, k, nr, construction, designVariance, crc, systematic, precoder } = config;
  const size = `(${bitsSent(config)}, ${k})`;
  if (nr) return `5G ${nr.toUpperCase()} ${size}`;
  const design =
    typeof construction === 'string' ? `${CONSTRUCTIONS[construction].title} construction` : 'given information set';
  return listed([
    `${size} code`,
    bitsSent(config) !== n && `from N = ${n}`,
    design + (designVariance === null ? '' : ` for σ² = ${designVariance}`),
    crc !== 'none' && (crc.startsWith('0x') ? `CRC ${crc}` : crc.toUpperCase()),
    precoder && `precoder ${precoder}`,
    systematic && 'systematic',
  ]);
}

function describeChannel(config: SimulationConfig, traceName?: string): string {
  const { channel, modulation, fading, coherence = 1, doppler, phaseNoise, carrierOffset, pilots } = config;
  return listed([
    !CHANNELS[builtInKind(channel)].binary && constellationOf(modulation).title,
    fading === 'clarke' && `Clarke fading of ${doppler} cycles a symbol`,
    Boolean(phaseNoise) && `phase noise of ${phaseNoise}°`,
    Boolean(carrierOffset) && `offsets within ±${carrierOffset}`,
    config.pilotFile ? 'pilots from a file' : Boolean(pilots) && `a pilot every ${pilots} symbols`,
    fading === 'rayleigh' && `Rayleigh fading${coherence > 1 ? ` over ${coherence} symbols` : ''}`,
    ...(builtInKind(channel) === channel
      ? [channel.toUpperCase(), profileOf(config).describe(config, traceName)]
      : [`channel ${channel}`]),
  ]);
}

function describeDecoding({ rule, quantize, rejectAbove }: SimulationConfig): string {
  if (rejectAbove !== undefined) return `; rejected if the chance of error is above ${rejectAbove}`;
  if (quantize) return `; ${rule} on ${quantize[0]} bits, ${quantize[1]} after the point, ${quantize[2]} inside`;
  return rule === 'exact' ? '' : `; ${rule}`;
}

/** A run's code and channel in one line, for figures and exports. */
export function describeExperiment(config: SimulationConfig, traceName?: string): string {
  const sampling = config.sampling ? '; importance sampling' : '';
  return `${describeCode(config)}; ${describeChannel(config, traceName)}${describeDecoding(config)}${sampling}`;
}

/** What a run is about to do, a line for each part. */
export function announceExperiment(config: SimulationConfig, traceName?: string): string[] {
  const { errors, frames, time, seed, shard, mismatch, sampling, permutation } = config;
  const limits = [errors && `${errors} errors`, frames && `${frames} frames`, time && `${time} s`].filter(Boolean);
  return [
    `Code:     ${listed([describeCode(config), permutation !== 'none' && 'permuted'])}`,
    `Channel:  ${describeChannel(config, traceName)}`,
    `Decoders: ${decoderVariants(config).map(decoderTitle).join(', ')}${describeDecoding(config)}${mismatch === 1 ? '' : `; told ${mismatch} times the noise`}`,
    `Points:   ${listed([`each until ${limits.join(' or ')}`, sampling && 'importance sampling', `seed ${seed}`, shard !== null && `shard ${shard.index}/${shard.count}`])}`,
  ];
}
