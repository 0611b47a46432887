import { profileOf } from '../channel/profiles.js';
import { bitsSent } from '../code/polar-code.js';
import { CONSTRUCTIONS } from '../design/constructions.js';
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

function describeChannel(config: SimulationConfig): string {
  const { channel, modulation = 'bpsk', fading, coherence = 1 } = config;
  return listed([
    channel === 'awgn' &&
      modulation
        .replace(/qam(\d+)/, '$1-qam')
        .toUpperCase()
        .replace('PI2', 'π/2-'),
    fading && `Rayleigh fading${coherence > 1 ? ` over ${coherence} symbols` : ''}`,
    channel.toUpperCase(),
    profileOf(config).describe(config),
  ]);
}

function describeArithmetic({ rule, quantize }: SimulationConfig): string {
  if (quantize) return `; ${rule} on ${quantize[0]} bits, ${quantize[1]} after the point, ${quantize[2]} inside`;
  return rule === 'exact' ? '' : `; ${rule}`;
}

/** A run's code and channel in one line, for figures and exports. */
export function describeExperiment(config: SimulationConfig): string {
  const sampling = config.sampling ? '; importance sampling' : '';
  return `${describeCode(config)}; ${describeChannel(config)}${describeArithmetic(config)}${sampling}`;
}
