import { CRC_NAMES, DECODER_NAMES } from '../index.js';

/** A form's values as typed. The keys are the command line's flags; a ticked box is `1`. */
export type Settings = Record<string, string>;

export interface Field {
  key: string;
  label: string;
  /** How the text is read: `number` and `numbers` are parsed, `many` is a list of ticked choices. */
  kind: 'number' | 'numbers' | 'text' | 'choice' | 'many' | 'box';
  choices?: readonly string[];
  /** What an empty field means. */
  placeholder?: string;
  /** A field that does not apply is hidden and ignored. */
  applies?(settings: Settings): boolean;
}

const uses =
  (...names: string[]) =>
  (settings: Settings): boolean =>
    settings.decoder.split(',').some((name) => names.includes(name));
const hasProfile =
  (profile: string) =>
  (settings: Settings): boolean =>
    settings.profile === profile;

export function codeFields(designDefault: string, permutationDefault: string): Field[] {
  return [
    { key: 'n', label: 'Length N', kind: 'number', placeholder: '1024' },
    { key: 'k', label: 'Payload K', kind: 'number', placeholder: 'N/2' },
    { key: 'construction', label: 'Construction', kind: 'choice', choices: ['ga', 'mc', 'bhattacharyya', '5g'] },
    {
      key: 'design-variance',
      label: 'Design variance',
      kind: 'number',
      placeholder: designDefault,
      applies: ({ construction }) => construction !== '5g',
    },
    { key: 'crc', label: 'CRC', kind: 'choice', choices: ['none', ...CRC_NAMES] },
    { key: 'permutation', label: 'Permutation seed', kind: 'text', placeholder: permutationDefault },
    { key: 'systematic', label: 'Systematic', kind: 'box' },
    { key: 'bit-reversed', label: 'Bit-reversed', kind: 'box' },
  ];
}

export const CHANNEL_FIELD: Field = { key: 'channel', label: 'Channel', kind: 'choice', choices: ['awgn', 'bsc'] };

export const CHANNEL_FIELDS: Field[] = [
  CHANNEL_FIELD,
  { key: 'profile', label: 'Noise profile', kind: 'choice', choices: ['piecewise', 'stationary', 'sinusoidal'] },
  { key: 'lambda', label: 'Mean piece length', kind: 'number', placeholder: '64', applies: hasProfile('piecewise') },
  { key: 'states', label: 'Relative states', kind: 'numbers', placeholder: '0,1,2', applies: hasProfile('piecewise') },
  { key: 'period', label: 'Period', kind: 'number', placeholder: '256', applies: hasProfile('sinusoidal') },
  { key: 'depth', label: 'Depth', kind: 'number', placeholder: '0.9', applies: hasProfile('sinusoidal') },
  { key: 'axis', label: 'Noise given as', kind: 'choice', choices: ['variance', 'ebn0', 'esn0', 'crossover'] },
  { key: 'noise', label: 'Noise levels', kind: 'numbers', placeholder: 'start:stop:step' },
];

export function tuningFields(kind: 'number' | 'numbers'): Field[] {
  return [
    { key: 'rule', label: 'Rule', kind: 'choice', choices: ['exact', 'min-sum'] },
    { key: 'iterations', label: 'Most iterations', kind: 'number', placeholder: 'log₂N + 1' },
    { key: 'alpha', label: 'Window factor α', kind, placeholder: '1', applies: uses('w2scan') },
    { key: 'list', label: 'List size', kind, placeholder: '8', applies: uses('scl', 'hmm-scl') },
  ];
}

export const EXPERIMENT_GROUPS: Record<string, Field[]> = {
  Code: codeFields('each point', 'the seed'),
  Channel: CHANNEL_FIELDS,
  Decoders: [
    { key: 'decoder', label: 'Decoders to run', kind: 'many', choices: DECODER_NAMES },
    ...tuningFields('numbers'),
    { key: 'no-early-stop', label: 'No early stop', kind: 'box' },
  ],
  'Stop each point at': [
    { key: 'errors', label: 'Frame errors', kind: 'number', placeholder: 'no limit' },
    { key: 'frames', label: 'Frames', kind: 'number', placeholder: 'no limit' },
    { key: 'time', label: 'Seconds', kind: 'number', placeholder: 'no limit' },
    { key: 'seed', label: 'Seed', kind: 'number', placeholder: '1' },
  ],
};

export const ENGINE_FIELDS: Field[] = [
  { key: 'backend', label: 'Back end', kind: 'choice', choices: ['auto', 'gpu', 'cpu'] },
  {
    key: 'estimate-on',
    label: 'Solve QPs on',
    kind: 'choice',
    choices: ['host', 'gpu'],
    applies: ({ backend }) => backend !== 'cpu',
  },
];

export const EXPERIMENT_FIELDS = Object.values(EXPERIMENT_GROUPS).flat();

export const PRESETS: Record<string, Settings> = {
  'Quick look': { noise: '0.7:0.45:-0.05', decoder: 'sc,scan,swscan,w2scan', errors: '300', frames: '100000' },
  'The paper': {
    construction: 'mc',
    noise: '0.45:0.7:0.05',
    decoder: 'sc,scan,swscan,w2scan',
    alpha: '1,2',
    frames: '100000',
  },
  '5G on AWGN': {
    construction: '5g',
    crc: 'crc11',
    profile: 'stationary',
    axis: 'ebn0',
    noise: '1:3:0.5',
    decoder: 'sc,scan,scl',
    errors: '100',
    frames: '300000',
  },
  'Past the paper': {
    crc: 'crc11',
    noise: '0.7:0.45:-0.05',
    decoder: 'w2scan,hmm-scan,scl,hmm-scl',
    errors: '100',
    frames: '300000',
  },
};
