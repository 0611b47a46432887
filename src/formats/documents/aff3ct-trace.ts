import { bitsSent } from '../../code/polar-code.js';
import { describeExperiment } from '../../simulate/config/describe.js';
import { curveVariants, isSameCurve, isSameVariant } from '../../simulate/results/points.js';
import {
  currentRevision,
  isCurrent,
  pointTitle,
  type ResultPoint,
  type Results,
  type RevisedVariant,
  revisionOf,
} from '../../simulate/results/results.js';
import { fileError, quoted, splitLines } from '../byte-source.js';

// The table that AFF3CT prints, and that its viewer PyBER reads.

export interface TracePoint {
  ebn0Db?: number;
  esn0Db?: number;
  crossover?: number;
  erasure?: number;
  frames: number;
  frameErrors: number;
  ber: number;
  /** From the throughput column, in Mb/s. */
  payloadRate?: number;
}

export interface Trace {
  title?: string;
  points: TracePoint[];
}

const cellsOf = (line: string): string[] =>
  line
    .replace('#', '')
    .split(/\|+/)
    .map((cell) => cell.trim());

export function parseTrace(text: string, name: string): Trace {
  const trace: Trace = { points: [] };
  let legend: string[] | undefined;
  // The column EP is an event's probability, and only the heading says which event.
  let event: 'crossover' | 'erasure' = 'crossover';
  // eslint-disable-next-line no-control-regex -- AFF3CT colours its table
  const plain = text.replace(/\x1b\[[\d;]*[mK]/g, '');
  // A live row is written over and over, each time after a carriage return; only its last state counts.
  splitLines(plain).forEach((line, index) => {
    if (line.startsWith('title=')) trace.title = line.slice('title='.length).trim() || undefined;
    const kind = /(?:\*\*\s*Type\s*=|--chn-type)[\s"']*(BEC|BSC)\b/i.exec(line)?.[1];
    if (kind) event = kind.toUpperCase() === 'BEC' ? 'erasure' : 'crossover';
    if (line.trimStart().startsWith('#') && cellsOf(line).includes('FRA')) legend = cellsOf(line);
    if (!legend || line.trimStart().startsWith('#') || !line.includes('|') || line.trimEnd().endsWith('*')) return;
    const cells = cellsOf(line);
    const column = (title: string): number | undefined => {
      const at = legend!.indexOf(title);
      if (at < 0) return undefined;
      if (cells[at] && Number.isFinite(Number(cells[at]))) return Number(cells[at]);
      throw fileError(
        name,
        `line ${index + 1}: ${title} is ${quoted(cells[at] ?? '')}, not a number: correct or remove the row`,
      );
    };
    const [frames = -1, frameErrors = -1, ber = -1] = ['FRA', 'FE', 'BER'].map(column);
    if (!(frames > 0 && frameErrors >= 0 && frameErrors <= frames && ber >= 0 && ber <= 1)) {
      throw fileError(
        name,
        `line ${index + 1}: FRA, FE and BER are missing or contradict each other: correct or remove the row`,
      );
    }
    const payloadRate = Number(cells[legend.indexOf('SIM_THR')]) || undefined;
    trace.points.push({
      ebn0Db: column('Eb/N0'),
      esn0Db: column('Es/N0'),
      [event]: column('EP'),
      frames,
      frameErrors,
      ber,
      payloadRate,
    });
  });
  if (trace.points.length === 0)
    throw fileError(
      name,
      'it is neither a results file nor an AFF3CT trace with rows under FRA, FE and BER: give one of those',
    );
  return trace;
}

function clock(seconds: number): string {
  const [hours, minutes, rest] = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) =>
    String(Math.floor(part)).padStart(2, '0'),
  );
  return `${hours}h${minutes}'${rest}`;
}

const exponential = (rate: number | null): string => (rate ?? 0).toExponential(2).replace(/e([-+])(\d)$/, 'e$10$2');

/** Readers divide FE by FRA, so weighted frames are written as the plain ones that they are worth. */
function plainCounts(point: ResultPoint, k: number): Pick<ResultPoint, 'frames' | 'frameErrors' | 'bitErrors'> {
  if (!point.effectiveErrors) return point;
  const frameErrors = Math.round(point.effectiveErrors);
  const frames = Math.round(frameErrors / point.fer!);
  return { frames, frameErrors, bitErrors: Math.round(point.ber! * frames * k) };
}

function row(cells: (string | number)[]): string {
  const padded = cells.map((cell) => `${String(cell).padStart(9)} `);
  return [padded.slice(0, -7), padded.slice(-7, -2), padded.slice(-2)].map((group) => group.join('|')).join('||');
}

/**
 * One decoder's curve, of its newest revision with frames unless `variant` names one. Points without noise or frames have
 * no row, and a rate with no error is 0, as AFF3CT writes it.
 */
export function formatTrace({ config, points, traceName }: Results, variant: RevisedVariant, title?: string): string {
  const counted = points.filter((point) => isSameVariant(point, variant) && point.frames > 0);
  const placed = { ...points.find((point) => isSameVariant(point, variant)), ...variant };
  const revision =
    variant.revision ?? curveVariants({ config, points: counted }).at(-1)?.revision ?? currentRevision(placed);
  const curve = { ...placed, revision };
  const isBec = config.channel === 'bec';
  const [noiseTitles, noiseUnits] = isBec
    ? [['EP'], ['']]
    : [
        ['Es/N0', 'Eb/N0'],
        ['(dB)', '(dB)'],
      ];
  const rule = `# ${row(Array(noiseTitles.length + 7).fill('')).replaceAll(' ', '-')}`;
  const throughput = ({ frames, seconds }: ResultPoint): string =>
    (seconds > 0 ? (frames * config.k) / seconds / 1e6 : 0).toFixed(3);
  const rows = counted
    .filter((point) => isSameCurve(point, curve) && point.variance > 0 && point.trusted !== false)
    .toSorted((a, b) => b.variance - a.variance)
    .map((point) => {
      const { esn0Db, ebn0Db, ber, fer, seconds } = point;
      const { frames, bitErrors, frameErrors } = plainCounts(point, config.k);
      const rates = [exponential(ber), exponential(fer)];
      const noise = isBec ? [Number(point.erasure!.toPrecision(5))] : [esn0Db!.toFixed(4), ebn0Db!.toFixed(4)];
      return `  ${row([...noise, frames, bitErrors, frameErrors, ...rates, throughput(point), clock(seconds)])}`;
    });
  const bits = bitsSent(config);
  const name = title ?? `Polar (${bits},${config.k}) ${pointTitle(curve).replace('²', '2')}`;
  return [
    '[metadata]',
    'command=w2scan simulate',
    `title=${name.replace(/\s+/g, ' ')}`,
    '',
    '[trace]',
    '# * Simulation ------------------------------------',
    `#    ** Noise type (E)         = ${isBec ? 'EP' : 'EBN0'}`,
    ...(isBec ? ['#    ** Type                   = BEC'] : []),
    ...(isCurrent(curve) ? [] : [`#    ** Decoder revision       = ${revisionOf(curve)}`]),
    `#    ** Info. bits (K)         = ${config.k}`,
    `#    ** Frame size (N)         = ${bits}`,
    `#    ** Experiment             = ${describeExperiment(config, traceName).replace('σ²', 'variance').replace('λ', 'lambda').replace('–', '-')}`,
    ...(config.sampling ? ['#    ** FRA, BE and FE         = the plain counts that the weighted ones are worth'] : []),
    '#',
    '# The simulation is running...',
    rule,
    `# ${row([...noiseTitles, 'FRA', 'BE', 'FE', 'BER', 'FER', 'SIM_THR', 'ET/RT'])}`,
    `# ${row([...noiseUnits, '', '', '', '', '', '(Mb/s)', '(hhmmss)'])}`,
    rule,
    ...rows,
    '# End of the simulation.',
    '',
  ].join('\n');
}
