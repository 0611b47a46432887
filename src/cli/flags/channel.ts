import type { Option } from 'commander';
import { MODULATIONS } from '../../channel/modulation.js';
import { PROFILE_SETTINGS, PROFILES } from '../../channel/profiles.js';
import { number, numbers, word } from './option.js';

/** Simulations take a list of noise levels, files one. */
export const noiseFlags = (isList: boolean): Option[] => {
  const [level, value] = isList ? [numbers, '<list>'] : [number, '<value>'];
  return [
    word('--channel <awgn|bsc|bec>', 'default awgn, or bsc with --crossover, or bec with --erasure'),
    level(`--variance ${value}`, `mean noise variance${isList ? ': a,b,c or start:stop:step' : ''}`),
    level(`--ebn0 ${value}`, 'the same as Eb/N0 in dB'),
    level(`--esn0 ${value}`, 'the same as Es/N0 in dB'),
    level(`--crossover ${value}`, 'mean crossover probability of the BSC'),
    level(`--erasure ${value}`, 'mean erasure probability of the BEC'),
  ];
};

export const modulationFlag = (): Option => word('--modulation <name>', `${MODULATIONS.join(', ')} (default bpsk)`);

function settingFlag({ name, value, help, range, default: usual }: (typeof PROFILE_SETTINGS)[number]): Option {
  const make = Array.isArray(usual) ? numbers : range ? number : word;
  const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  return make(`--${flag} <${value}>`, usual === undefined ? help : `${help} (default ${usual})`);
}

/** All that describes a channel beside its mean noise. */
export const profileFlags = (isList = true): Option[] => [
  word('--profile <name>', `${PROFILES.join(', ')} (default piecewise)`),
  ...PROFILE_SETTINGS.map(settingFlag),
  (isList ? numbers : number)(
    `--signal-power <${isList ? 'list' : 'value'}>`,
    "the signal in the trace's unit, in place of --variance",
  ),
  modulationFlag(),
  word('--fading <none|rayleigh>', 'gains that the receiver knows (default none)'),
  number('--coherence <symbols>', 'symbols that share one gain (default 1)'),
];
