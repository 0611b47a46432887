import { CHANNEL_KINDS } from '../../channel/channel.js';
import { FADINGS } from '../../channel/modulation.js';
import { PROFILES } from '../../channel/profiles.js';
import { TRACE_UNITS } from '../../channel/trace.js';
import { DECODER_NAMES, MODULATIONS } from '../../index.js';
import { codeFields } from './code.js';
import { DECODER_HELP, tuningFields } from './decoder.js';
import { box, choice, number, numbers, rare, when, type Field, type Settings } from './field.js';

const hasProfile =
  (profile: string) =>
  (settings: Settings): boolean =>
    settings.profile === profile;

export const CHANNEL_FIELD = choice(
  'channel',
  'Channel',
  CHANNEL_KINDS,
  'AWGN adds Gaussian noise, the BSC flips bits, and the BEC erases them.',
);

// prettier-ignore
export const EXPERIMENT_GROUPS: Record<string, Field[]> = {
  Code: codeFields('each point', 'the seed'),
  Channel: [
    CHANNEL_FIELD,
    choice('profile', 'Noise profile', PROFILES, "How the noise moves within a frame: in pieces as in the paper, not at all, as a wave, as in a measured trace, or in impulses."),
    choice('axis', 'Noise given as', ['variance', 'ebn0', 'esn0', 'crossover', 'erasure', 'signal-power'], "The unit of the levels, which are converted when you change it. Eb/N0 counts payload bits; signal power is in a trace's unit."),
    numbers('noise', 'Noise levels', 'start:stop:step', "The curve's points: mean noise levels, as a list or as start:stop:step."),
    ...when(hasProfile('trace'),
      choice('trace-unit', 'Trace unit', TRACE_UNITS, 'Whether the trace holds powers, or dB against any reference, such as dBm.'),
      number('hold', 'Hold', '1', 'Symbols for each reading of the trace.'),
    ),
    ...when(hasProfile('impulsive'),
      number('impulse-rate', 'Impulse rate', '0.05', 'The share of symbols that impulses hit.'),
      number('impulse-power', 'Impulse power', '100', "An impulse's noise over that between impulses."),
      ...rare(number('burst', 'Impulse length', '1', 'Symbols in one impulse.')),
    ),
    ...when(({ channel }) => channel === 'awgn',
      choice('modulation', 'Modulation', MODULATIONS, "How bits become symbols. QPSK and QAM are 5G's."),
      choice('fading', 'Fading', FADINGS, 'Multiplies each symbol by a random gain, which the receiver knows.'),
      ...when(({ fading }) => fading !== 'none', ...rare(number('coherence', 'Coherence', '1', 'Symbols that share one fading gain.'))),
    ),
    ...rare(
      ...when(hasProfile('piecewise'),
        number('lambda', 'Mean piece length', '64', 'For how many symbols the noise keeps one level, on average.'),
        numbers('states', 'Relative states', '0,1,2', 'The levels that a piece may have, relative to each other.'),
      ),
      ...when(hasProfile('sinusoidal'),
        number('period', 'Period', '256', "The wave's period, in symbols."),
        number('depth', 'Depth', '0.9', 'How far the noise swings about its mean, from 0 to 1.'),
      ),
    ),
  ],
  Decoders: [
    { key: 'decoder', label: 'Decoders to run', kind: 'many', choices: DECODER_NAMES, help: DECODER_HELP },
    ...tuningFields(numbers),
    ...rare(box('no-early-stop', 'No early stop', 'Runs every iteration, and the whole list, even on a frame that has passed its check.')),
  ],
  'Stop each point at': [
    number('errors', 'Frame errors', 'no limit', 'A rate from 100 errors is good to about 20%. A point stops at the first limit that it meets.'),
    number('frames', 'Frames', 'no limit', 'The most frames at one point.'),
    ...rare(
      number('time', 'Seconds', 'no limit', 'The most time at one point.'),
      choice('sampling', 'Sampling', ['plain', 'importance'], 'Importance sampling reaches rare errors: it draws bad frames more often, and weighs them.'),
      number('seed', 'Seed', '1', 'Picks the messages and the noise. One seed gives the same frames on any machine.'),
    ),
  ],
};

// prettier-ignore
export const ENGINE_FIELDS: Field[] = [
  choice('backend', 'Back end', ['auto', 'gpu', 'cpu'], 'Auto takes a hardware GPU, and otherwise the CPU.'),
  ...when(({ backend }) => backend !== 'cpu',
    choice('estimate-on', 'Solve QPs on', ['host', 'gpu'], "Where the GPU back end finds W²SCAN's window."),
  ),
];

export const EXPERIMENT_FIELDS = Object.values(EXPERIMENT_GROUPS).flat();

const STOP = { errors: '100', frames: '300000' };

// prettier-ignore
export const PRESETS: Record<string, Settings> = {
  'Quick look': { noise: '0.7:0.45:-0.05', decoder: 'sc,scan,swscan,w2scan', errors: '300', frames: '100000' },
  'The paper': { construction: 'mc', noise: '0.45:0.7:0.05', decoder: 'sc,scan,swscan,w2scan', alpha: '1,2', frames: '100000' },
  'Past the paper': { crc: 'crc11', noise: '0.7:0.45:-0.05', decoder: 'w2scan,hmm-scan,scl,hmm-scl', ...STOP },
  'Gap to the limit': { crc: 'crc16', noise: '0.8:0.6:-0.05', decoder: 'hmm-scl', list: '1,8,128', ...STOP },
  'Impulsive noise': { crc: 'crc11', profile: 'impulsive', noise: '3.6:2.4:-0.3', decoder: 'scl,hmm-scl,genie-scl', errors: '100', frames: '50000' },
  '5G on AWGN': { construction: '5g', crc: 'crc11', profile: 'stationary', axis: 'ebn0', noise: '1:3:0.5', decoder: 'sc,scan,scl', ...STOP },
  '5G PBCH': { nr: 'pbch', profile: 'stationary', modulation: 'qpsk', axis: 'esn0', noise: '-11:-7:1', decoder: 'sc,scl', ...STOP },
};
