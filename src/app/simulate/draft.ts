// The state of the Simulate view. The form, the experiment, the address and the command all follow from it.
import { useEffect, useMemo, useState } from 'preact/hooks';
import { impliedDecoder } from '../../decoders/settings.js';
import { type ExperimentOptions, InputError, type Results, type SimulationConfig } from '../../index.js';
import { channelOfLevel } from '../../link/channel.js';
import { NOISE_AXES, noiseAxis } from '../../link/noise.js';
import { profileWith } from '../../link/profiles.js';
import { dashed } from '../../options/setting.js';
import { keptSettings, restoreConfig } from '../../simulate/config/experiment.js';
import type { EngineStatus } from '../engine/worker.js';
import { ENGINE_FIELDS, EXPERIMENT_FIELDS, PRESETS } from '../fields/experiment.js';
import {
  applying,
  camelCase,
  changedFields,
  completed,
  emptyValue,
  fieldError,
  type FieldError,
  optionsOf,
  type Settings,
  settingsOf,
} from '../fields/field.js';
import { stored } from '../storage.js';

const ALL_FIELDS = [...EXPERIMENT_FIELDS, ...ENGINE_FIELDS];

/** A dropped file of noise powers, packed as a config holds them. It is too long for the address. */
interface Trace {
  name: string;
  packed: string;
}

export interface Draft {
  settings: Settings;
  trace?: Trace;
  /** The options of an opened results file that no field can hold, such as a shard or an information set. */
  extras?: ExperimentOptions;
}

/** A draft's options and the config that they give, or else what is wrong with it. */
export interface FormExperiment {
  options?: ExperimentOptions;
  config?: SimulationConfig;
  error?: FieldError;
}

function experimentOf({ settings, trace, extras }: Draft): FormExperiment {
  try {
    const {
      axis = 'variance',
      noise,
      decoder,
      ...options
    } = optionsOf<Record<string, never>>(EXPERIMENT_FIELDS, settings);
    if (extras?.parts)
      throw new InputError(
        `this run has parts of your own (${Object.keys(extras.parts).join(', ')}), which only the command and the library can run`,
      );
    if (!decoder) throw new InputError('no decoder is ticked: tick at least one', 'decoder');
    if (!noise) throw new InputError('there is no noise level: give a list, such as 0.5,0.6', 'noise');
    const readings = settings.profile === 'trace' ? trace?.packed : undefined;
    const given = { ...extras, ...options, decoder, [camelCase(axis)]: noise, trace: readings };
    return { options: given, config: restoreConfig(given, { ...extras }) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { error: fieldError(error, EXPERIMENT_FIELDS, settings) };
  }
}

/** The settings that give a run that was not made on this page. */
export function draftOfResults({ config, given, traceName = 'the results file' }: Results): Draft {
  const axis = noiseAxis(config);
  const asked = Object.entries(config).filter(([name, value]) => given.includes(name) && value !== null);
  const { [axis]: noise, trace, ...options }: Record<string, unknown> = Object.fromEntries(asked);
  const shown = settingsOf(EXPERIMENT_FIELDS, {
    ...options,
    ...keptSettings(config),
    channel: config.channel,
    axis: dashed(axis),
    noise,
  });
  const settings = completed(EXPERIMENT_FIELDS, shown);
  const held = applying(EXPERIMENT_FIELDS, settings).flatMap(({ key, name }) => (key in shown ? name : []));
  const extras = Object.entries(options).filter(([name]) => !held.includes(name));
  return {
    settings,
    trace: trace ? { name: traceName, packed: trace as string } : undefined,
    extras: extras.length > 0 ? Object.fromEntries(extras) : undefined,
  };
}

/** Only for a draft that {@link experimentOf} accepts: its values hold nothing that a shell would act on. */
export function commandLine({ settings, trace }: Draft, backend?: string): string {
  const shown: Settings = { ...completed(ENGINE_FIELDS, {}), ...settings, ...(backend && { backend }) };
  const flags = changedFields(ALL_FIELDS, shown).flatMap(({ key, kind }) => {
    const value = shown[key].replace(/\s/g, '').replaceAll('−', '-');
    return key === 'axis' ? [] : kind === 'box' ? `--${key}` : `--${key === 'noise' ? settings.axis : key} ${value}`;
  });
  if (trace && settings.profile === 'trace')
    flags.push(`--trace ${/^\w[\w.-]*$/.test(trace.name) ? trace.name : 'FILE'}`);
  return ['w2scan simulate', ...flags].join(' ');
}

/** A link has the command's flags, and so its defaults. A hidden field stays out, for it could choose a profile. */
export function queryOf(given: Settings): string {
  const settings = completed(ALL_FIELDS, given);
  const changed = changedFields(ALL_FIELDS, settings).filter(({ key }) => key !== 'axis' && key !== 'noise');
  const query = new URLSearchParams([
    [settings.axis, settings.noise],
    ...changed.map(({ key }) => [key, settings[key]]),
  ]);
  return `?${query}`.replaceAll('%2C', ',').replaceAll('%3A', ':');
}

export const presetSettings = (name = Object.keys(PRESETS)[0]): Settings => completed(EXPERIMENT_FIELDS, PRESETS[name]);

/** Links of earlier releases give the levels as `noise`, and leave these out. They still run what they were made for. */
const EARLIER_DEFAULTS = { profile: 'piecewise', generator: 'threefry' };

/** An address's settings, and its parameters that could not be used. One that names no experiment starts from the first preset. */
function readQuery(query: string): { settings: Settings; unused: string[] } {
  const given: Settings = {};
  const unused: string[] = [];
  for (const [key, value] of new URLSearchParams(query)) {
    const field = ALL_FIELDS.find((field) => field.key === key);
    const isBadChoice = field && ENGINE_FIELDS.includes(field) && !field.choices?.includes(value);
    if (NOISE_AXES.map(dashed).includes(key) && !given.noise) Object.assign(given, { axis: key, noise: value });
    else if (!field || isBadChoice || given[key] || (field.kind === 'box' && !/^(1|true|0|false|)$/.test(value)))
      unused.push(`${key}=${value}`);
    else given[key] = field.kind !== 'box' ? value : /^(0|false)$/.test(value) ? '' : '1';
  }
  const hasExperiment = EXPERIMENT_FIELDS.some(({ key }) => key in given);
  const settings = completed(ALL_FIELDS, {
    channel: channelOfLevel(given.axis),
    decoder: impliedDecoder(given),
    profile: profileWith(Object.fromEntries(Object.keys(given).map((key) => [camelCase(key), true]))),
    ...(new URLSearchParams(query).has('noise') && EARLIER_DEFAULTS),
    ...(!hasExperiment && presetSettings()),
    ...given,
  });
  const shown = applying(ALL_FIELDS, settings);
  const hidden = ALL_FIELDS.filter((field) => !shown.includes(field) && settings[field.key] !== emptyValue(field));
  return { settings, unused: [...unused, ...hidden.map(({ key }) => `${key}=${settings[key]}`)] };
}

function storedDraft(): Draft {
  const query = location.search || (stored.read('settings') ?? '');
  const [name, packed] = ['trace-name', 'trace'].map((key) => stored.read(key));
  // The address cannot hold the extras, so they come back only with the settings that they were stored with.
  const extras = query === stored.read('settings', 'sessionStorage') && stored.read('extras', 'sessionStorage');
  return {
    settings: readQuery(query).settings,
    trace: name && packed ? { name, packed } : undefined,
    extras: extras ? JSON.parse(extras) : undefined,
  };
}

export interface DraftState {
  draft: Draft;
  experiment: FormExperiment;
  /** The parameters of the address that the page was opened with, and that it could not use. */
  unused: string[];
  /** Settings that the change leaves out keep their values. */
  change(change: Partial<Draft>): void;
}

/** The experiment in the form. The address and the browser's storage follow it. */
export function useDraft(hash: string): DraftState {
  const [draft, setDraft] = useState(storedDraft);
  const [unused, setUnused] = useState(() => readQuery(location.search).unused);
  const { settings, trace, extras } = draft;
  const query = queryOf(settings);
  useEffect(() => history.replaceState(null, '', query + location.hash), [query, hash]);

  function change(changed: Partial<Draft>): void {
    setUnused([]);
    setDraft((before) => {
      const next = { ...before, ...changed, settings: { ...before.settings, ...changed.settings } };
      // At once, so that a reload right after a change keeps it.
      history.replaceState(null, '', queryOf(next.settings) + location.hash);
      for (const where of ['localStorage', 'sessionStorage'] as const)
        stored.write('settings', queryOf(next.settings), where);
      stored.write('extras', JSON.stringify(next.extras) ?? '', 'sessionStorage');
      if (next.trace !== before.trace)
        stored.write('trace-name', stored.write('trace', next.trace?.packed ?? '') ? (next.trace?.name ?? '') : '');
      return next;
    });
  }

  return { draft, experiment: useMemo(() => experimentOf(draft), [settings, trace, extras]), unused, change };
}

export interface ViewProps extends DraftState {
  status?: EngineStatus;
  /** Views stay mounted while hidden, so that their work and state last. */
  isShown: boolean;
}
