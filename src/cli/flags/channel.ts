import type { Option } from 'commander';
import { number, numbers, word } from './option.js';

/** Simulations take a list of noise levels, files one. */
export const noiseFlags = (isList: boolean): Option[] => {
  const [level, value] = isList ? [numbers, '<list>'] : [number, '<value>'];
  return [
    word('--channel <awgn|bsc>', 'default awgn, or bsc with --crossover'),
    level(`--variance ${value}`, `mean noise variance${isList ? ': a,b,c or start:stop:step' : ''}`),
    level(`--ebn0 ${value}`, 'the same as Eb/N0 in dB'),
    level(`--esn0 ${value}`, 'the same as Es/N0 in dB'),
    level(`--crossover ${value}`, 'mean crossover probability of the BSC'),
  ];
};

export const profileFlags = (): Option[] => [
  word('--profile <name>', 'piecewise (default), stationary or sinusoidal'),
  number('--lambda <λ>', 'mean piece length (default 64)'),
  numbers('--states <list>', 'relative noise levels of the pieces (default 0,1,2)'),
  number('--period <symbols>', "the sinusoid's period (default 256)"),
  number('--depth <0…1>', "the sinusoid's depth (default 0.9)"),
];
