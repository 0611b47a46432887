import { DECODERS_SETTINGS } from '../../decoders/settings.js';
import { ENGINE_SETTINGS } from '../../engine/settings.js';
import { formatJson } from '../../formats/documents/saved.js';
import { CHANNEL_SETTINGS } from '../../link/channel.js';
import { NOISE_LISTS } from '../../link/noise.js';
import { InputError } from '../../options/errors.js';
import { parseSettings, pickSettings } from '../../options/setting.js';
import { anyText, numberIn, wholeNumber } from '../../options/values.js';
import { RUN_SETTINGS } from '../../simulate/config/experiment.js';
import { CODE_FLAGS, command, engineOf, json, pathFlag, rare, switchFlag } from '../command.js';
import { experimentOf } from '../simulate.js';
import { print } from '../terminal.js';
import { CASE_NAMES, CASES, configOf, OWN_FRAMES, PEER_CASES, WAY_CASES } from './cases.js';

const BENCH_SETTINGS = {
  cases: { type: anyText('names'), value: 'list', help: `Which to run, of ${CASE_NAMES.join(', ')}.` },
  rounds: { type: wholeNumber(1, 1000), default: 5, value: 'count', help: 'Measurements of each case.' },
  seconds: { type: numberIn(0.01, 3600), default: 2, value: 'seconds', help: 'The length of a measurement.' },
  peer: pathFlag('Run this AFF3CT binary in turn with ours, and print the ratios.'),
  memory: switchFlag('Also compare the peak memory of 10^5 and 10^6 frames (Linux; minutes on a software adapter).'),
  json,
};
const OWN_CASE = { ...CODE_FLAGS, ...NOISE_LISTS, ...CHANNEL_SETTINGS, ...DECODERS_SETTINGS, seed: RUN_SETTINGS.seed };

export const benchCommand = command({
  usage: 'bench',
  description: 'measure throughput by stage, on both back ends unless --backend names one',
  groups: {
    Benchmark: BENCH_SETTINGS,
    Engine: ENGINE_SETTINGS,
    'A case of your own, in place of the standard ones': rare(OWN_CASE),
  },
  async run(flags, files) {
    const { cases, ...settings } = parseSettings(BENCH_SETTINGS, pickSettings(flags, BENCH_SETTINGS));
    const { seed, ...own } = await experimentOf(pickSettings(flags, OWN_CASE), files);
    delete own.traceName;
    const hasOwn = Object.keys(own).length > 0;
    const names = cases?.split(',') ?? (!hasOwn ? CASE_NAMES : settings.peer ? Object.keys(PEER_CASES) : []);
    const unknown = names.find((name) => !CASE_NAMES.includes(name));
    if (unknown !== undefined) throw new InputError(`there is no case "${unknown}": use ${CASE_NAMES.join(', ')}`);
    if (settings.peer && !names.some((name) => name in PEER_CASES))
      throw new InputError(`--peer runs only the cases ${Object.keys(PEER_CASES).join(', ')}: add one to --cases`);
    const bases = names.some((name) => name in WAY_CASES) ? Object.keys(OWN_FRAMES) : [];
    const timed = [...new Set([...names, ...bases])].flatMap((name) =>
      name in CASES ? { name, config: configOf({ ...CASES[name], seed }) } : [],
    );
    if (hasOwn) timed.push({ name: '', config: configOf({ ...own, seed }) });
    const { bench, formatReport } = await import('./bench.js');
    const report = await bench({ ...settings, names, timed }, { ...engineOf(flags), boundsChecks: 'trace' in flags });
    await print(flags.json ? formatJson(report) : formatReport(report));
  },
});
