import type { Option } from 'commander';
import { MODULATIONS } from '../../channel/modulation.js';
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

/** All that describes a channel beside its mean noise. */
export const profileFlags = (isList = true): Option[] => [
  word('--profile <name>', 'piecewise (default), stationary, sinusoidal, trace or impulsive'),
  number('--lambda <λ>', 'mean piece length (default 64)'),
  numbers('--states <list>', 'relative noise levels of the pieces (default 0,1,2)'),
  number('--period <symbols>', "the sinusoid's period (default 256)"),
  number('--depth <0…1>', "the sinusoid's depth (default 0.9)"),
  word('--trace <file>', 'measured noise powers; each frame starts at a random place in them'),
  word('--trace-unit <linear|db>', 'default linear; db is also dBm'),
  number('--hold <symbols>', 'symbols for each reading of the trace (default 1)'),
  (isList ? numbers : number)(
    `--signal-power <${isList ? 'list' : 'value'}>`,
    "the signal in the trace's unit, in place of --variance",
  ),
  number('--impulse-rate <share>', 'the share of symbols in impulses (default 0.05)'),
  number('--impulse-power <factor>', "an impulse's noise over that between impulses (default 100)"),
  number('--burst <symbols>', "an impulse's length (default 1)"),
  modulationFlag(),
  word('--fading <none|rayleigh>', 'gains that the receiver knows (default none)'),
  number('--coherence <symbols>', 'symbols that share one gain (default 1)'),
];
