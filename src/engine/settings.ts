import { wordNote, type Note } from '../options/errors.js';
import type { OptionsOf, SettingTable } from '../options/setting.js';
import { anyText, numberIn, objectWith, oneOf, onOrOff, valueType, wholeNumber } from '../options/values.js';
import type { Backend, Runtime } from './backend.js';
import { MAX_BATCH } from './job-sizes.js';
import { LAYOUTS } from './plan/stage.js';

export const MAX_WORKERS = 256;
const BACKENDS = ['auto', 'card', 'gpu', 'cpu'] as const;
export type BackendName = (typeof BACKENDS)[number];
export const RUNTIME_TITLES: Record<Runtime, string> = { dawn: 'Dawn', chrome: 'Chrome' };

const isChromeFlag = (flag: unknown): boolean => typeof flag === 'string' && /^--[a-z]/.test(flag);

/** Those that `check` takes too, though it opens its own back ends. */
export const DEVICE_SETTINGS = {
  workers: {
    type: wholeNumber(1, MAX_WORKERS),
    whenAbsent: 'one a core',
    value: 'count',
    isRare: true,
    help: "Threads, for the CPU back end and for the host's part of the GPU's work.",
  },
  gpuMemory: {
    type: numberIn(0.001, 1024),
    whenAbsent: 'what suits the adapter, up to 8',
    value: 'GiB',
    isRare: true,
    help: 'The most GPU memory to hold, in GiB.',
  },
  layout: {
    type: oneOf(LAYOUTS),
    whenAbsent: 'what suits the adapter',
    isRare: true,
    help: "How frames lie in the GPU's memory and share its lanes. No count depends on it.",
  },
  sloppy: {
    type: oneOf(['high', 'low']),
    whenAbsent: 'no',
    value: 'direction',
    isRare: true,
    help: "For tests: makes the GPU's division, exp2 and log2 as much too high, or too low, as WebGPU allows a card.",
  },
  runtime: {
    type: oneOf(['auto', 'dawn', 'chrome']),
    default: 'auto',
    isRare: true,
    help: 'How Node reaches the GPU: with Dawn (the webgpu package) in its own process, or in a headless Chrome. Auto looks for a card with Dawn first.',
  },
  browser: {
    type: anyText('a path'),
    whenAbsent: 'CHROME_PATH, or an installed one',
    value: 'path',
    isRare: true,
    help: 'The Chrome or Chromium for the chrome runtime.',
  },
  browserFlags: {
    type: valueType<readonly string[]>(
      "Chrome's flags, each with its two dashes",
      (given) => Array.isArray(given) && given.every(isChromeFlag),
      (text) => text.trim().split(/\s+(?=--)/),
    ),
    value: 'flags',
    isRepeatable: true,
    isRare: true,
    help: 'Further flags for that browser, each with its two dashes. Lists of features are joined with ours.',
  },
  device: {
    type: objectWith<GPUDevice>('createBuffer', 'a GPUDevice'),
    help: 'Your own device. It is never destroyed, and cannot be replaced if it is lost. With one from the webgpu package, give its gpu too.',
  },
  gpu: {
    type: objectWith<GPU>('requestAdapter', 'an object like navigator.gpu'),
    whenAbsent: 'navigator.gpu',
    help: 'Where to get devices from. Without one, Node uses a runtime.',
  },
  onNotice: {
    type: objectWith<(notice: string) => void>('call', 'a function'),
    help: 'Hears each line that the command would print beside its results, such as a warning, or that a device was replaced.',
  },
  onNote: {
    type: objectWith<(note: Note) => void>('call', 'a function'),
    help: 'The same as data, for wordNote.',
  },
} satisfies SettingTable;

export const ENGINE_SETTINGS = {
  backend: {
    type: {
      ...valueType<BackendName | Backend>(
        'auto, card, gpu or cpu',
        (given) => BACKENDS.includes(given as BackendName) || typeof (given as Backend)?.simulate === 'function',
        (text) => text as BackendName,
      ),
      choices: BACKENDS,
    },
    default: 'auto',
    label: 'Back end',
    help: 'Where to run. Auto takes a hardware GPU, or else the CPU; card takes a hardware GPU, or fails; gpu takes a software adapter too. In the library, a back end from openBackend is used as it is, and left open.',
  },
  estimateOn: {
    type: oneOf(['host', 'gpu']),
    default: 'host',
    label: 'Solve QPs on',
    isRare: true,
    applies: ({ backend }) => backend !== 'cpu',
    help: "Where the GPU back end solves the quadratic program (QP) that gives W²SCAN's window.",
  },
  batch: {
    type: wholeNumber(1, MAX_BATCH),
    whenAbsent: 'from the measured speed',
    value: 'frames',
    isRare: true,
    help: 'Frames in one job. No result depends on it.',
  },
  ...DEVICE_SETTINGS,
  boundsChecks: {
    type: { ...onOrOff, read: undefined },
    whenAbsent: 'false in simulations without a trace, else true',
    help: "False lets a runtime's software adapter run shaders without bounds checks, a third faster. Hardware always has them.",
  },
  countBytes: {
    type: { ...onOrOff, read: undefined },
    help: 'For benchmarks: shaders count the bytes that they move, which slows them.',
  },
  readBackDelay: {
    type: { ...numberIn(0, 10_000), read: undefined },
    help: 'For benchmarks: milliseconds to add to each wait for the GPU.',
  },
} satisfies SettingTable;

/** Where and how the work runs. docs/reference.md lists the options. */
export type EngineOptions = OptionsOf<typeof ENGINE_SETTINGS>;

/** Tells a note to those of the caller's listeners that it gave. */
export const listenerOf =
  ({ onNote, onNotice }: EngineOptions) =>
  (note: Note): void => {
    onNote?.(note);
    onNotice?.(wordNote(note));
  };

/** The options of `openBackend`. */
export interface OpenOptions extends EngineOptions {
  /** Gives up opening the back end. Once that is open, it has no effect. */
  signal?: AbortSignal;
}
