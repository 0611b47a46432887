import { fromBase64 } from '@exodus/bytes/base64.js';
import built from '#built/kernels';
import { HOST_KERNELS } from '../../decoders/decoders.js';
import { highWord, lowWord } from '../../link/random.js';
import { mapRecord } from '../../link/tools.js';
import { InputError } from '../../options/errors.js';
import type { FrameSelection } from '../backend.js';
import { FrameView, type Porter, TRAY_BYTES } from '../plan/frame-view.js';
import { numbersOf, type Plan, type Span, type Spans, type Step, Tables } from '../plan/plan.js';
import { roundUp } from '../plan/regions.js';
import type { Places } from '../plan/stage.js';
import { frameIndex, type JobNumbers, NO_NUMBERS } from '../tasks/task.js';

/** Frames in a group: one for each lane of a SIMD vector. */
export const LANES = 4;
const VECTOR_BYTES = 4 * LANES;
const CACHE_LINE = 64;
const PAGE_BYTES = 65536;
const MAX_BYTES = 2 ** 31;
/** Memory never shrinks, so a larger one is given up with its plan. */
const MOST_REUSED_BYTES = 2 ** 22;

/** A step, ready to run on one group. `lanes` has a bit for each lane that holds a frame. */
export type Call = (lanes: number) => void;

/** What a WebAssembly instance exports beside its kernels and the shape's globals. Addresses are in bytes. */
type Kernels = WebAssembly.Exports & {
  memory: WebAssembly.Memory;
  heapStart: WebAssembly.Global;
  frameIndices: WebAssembly.Global;
  setKey(k0: number, k1: number, k2: number, k3: number): void;
  copyLane(from: number, to: number, count: number): void;
} & Pick<Porter, 'fillLane' | 'readLane'>;

const compiled = new Map<string, WebAssembly.Module>();

/** A fresh instance, with memory of its own. */
function instantiateKernels(arithmetic: string): Kernels {
  let module = compiled.get(arithmetic);
  if (!module) {
    const bytes = fromBase64(built.modules[arithmetic]);
    compiled.set(arithmetic, (module = new WebAssembly.Module(bytes)));
  }
  return new WebAssembly.Instance(module).exports as Kernels;
}

/**
 * A WebAssembly instance with a plan's tables, and memory for some groups of four frames. It keeps little of the plan: in a
 * search for codes, the collector would copy that again and again.
 */
export class Machine {
  readonly words: Uint32Array;
  /** Each group's address. A frame's words follow its values. */
  readonly groups: number[];
  numbers: JobNumbers = NO_NUMBERS;
  private readonly kernels: Kernels;
  private readonly arithmetic: string;
  private readonly valueCount: number;
  private readonly porter: Porter;
  /** For each group, its steps' calls. */
  readonly calls: Call[][];

  /** It takes over the instance of a `dropped` machine if it can: a new one costs more than planning a short code. */
  constructor(plan: Plan, stepsOfGroups: Step[][], dropped?: Machine) {
    [this.arithmetic, this.valueCount] = [plan.arithmetic, plan.layout.values];
    const reuses = dropped?.arithmetic === plan.arithmetic && dropped.words.byteLength <= MOST_REUSED_BYTES;
    const kernels = (this.kernels = reuses ? dropped.kernels : instantiateKernels(plan.arithmetic));
    const [steps, tables] = [stepsOfGroups.flat(), new Tables()];
    const bounds = stepsOfGroups.map((steps) => steps.map((step) => tables.add(step)));
    let end = roundUp(kernels.heapStart.value, CACHE_LINE);
    const reserve = (words: number): number => (end += roundUp(4 * words, CACHE_LINE)) - roundUp(4 * words, CACHE_LINE);
    const reserveWork = (kind: Span['kind']): number =>
      reserve(steps.reduce((most, { stage }) => Math.max(most, stage.work?.[kind] ?? 0), 0));
    const tablesAt = reserve(tables.size);
    this.groups = stepsOfGroups.map(() => reserve(LANES * (plan.layout.values + plan.layout.words)));
    const [workValues, workWords] = [reserveWork('values'), reserveWork('words')];
    const [inTray, outTray] = [0, 1].map(
      () => reserve(Math.max(plan.layout.values, plan.layout.words, TRAY_BYTES / 4)) | 0,
    );
    this.porter = { fillLane: kernels.fillLane, readLane: kernels.readLane, inTray, outTray };
    if (end > MAX_BYTES) throw new InputError('this decoder needs over 2 GiB a thread: use a shorter code or list');
    // A page to spare, since a kernel may load a vector past a region's end.
    const lacking = Math.ceil((end + PAGE_BYTES - kernels.memory.buffer.byteLength) / PAGE_BYTES);
    if (lacking > 0) kernels.memory.grow(lacking);
    this.words = new Uint32Array(kernels.memory.buffer);
    if (reuses) this.words.fill(0, tablesAt / 4, end / 4);
    tables.words(this.words.subarray(tablesAt / 4));
    for (const [name, value] of Object.entries(plan.shape)) (kernels[name] as WebAssembly.Global).value = Number(value);
    this.calls = this.groups.map((group, i) =>
      stepsOfGroups[i].map((step, j) =>
        step.stage.onHost
          ? this.bindOnHost(step, group)
          : this.bind(
              step.stage.kernel,
              this.argumentsOf(step, { group, workValues, workWords }, tablesAt, bounds[i][j]),
            ),
      ),
    );
  }

  /** The address of a span's first vector. */
  address(group: number, span: Pick<Span, 'kind' | 'place'>): number {
    return group + VECTOR_BYTES * this.position(span);
  }

  /** A view of the frame in a group's first lane. The next lane's is one further. */
  view(group: number, spans: Spans): FrameView {
    const places = mapRecord(spans, (span) => this.position(span));
    return Object.assign(new FrameView(this.words, LANES, places, this.porter), { first: group / 4 });
  }

  copyFrame(spans: Span[], from: number, fromLane: number, to: number, toLane: number): void {
    for (const span of spans)
      this.kernels.copyLane(this.address(from, span) + 4 * fromLane, this.address(to, span) + 4 * toLane, span.size);
  }

  /** Points the generator at four frames of a selection, from its `index`th on. */
  selectFrames(selection: FrameSelection, index: number): void {
    this.kernels.setKey(lowWord(selection.seed), highWord(selection.seed), 0, 0);
    const at = this.kernels.frameIndices.value / 4;
    for (let lane = 0; lane < LANES; lane++)
      [this.words[at + lane], this.words[at + LANES + lane]] = frameIndex(selection, index + lane);
  }

  /** Finds each argument of a step's kernel by its name. */
  private argumentsOf(step: Step, own: Record<string, number>, tablesAt: number, bounds: Places): number[] {
    const { kernel, integers, floats, constants } = step.stage;
    const names = built.signatures[kernel];
    if (!names) throw new Error(`no case of the self-check reaches the ${kernel} kernel, so it was not built`);
    return names.map((name) => {
      if (name in bounds) return tablesAt + 4 * bounds[name];
      if (name in step.spans) return this.address(own.group, step.spans[name]);
      const value = step.places[name] ?? own[name] ?? constants?.[name] ?? floats?.[name] ?? integers?.[name];
      if (value !== undefined || name in NO_NUMBERS || name === 'lanes') return Number(value ?? 0);
      throw new Error(`the ${kernel} kernel takes ${name}, which its stage does not declare`);
    });
  }

  private bind(name: string, list: number[]): Call {
    const [kernel, names] = [this.kernels[name] as (...values: number[]) => void, built.signatures[name]];
    const lanesAt = names.indexOf('lanes');
    let numbers: JobNumbers | undefined;
    return (lanes) => {
      if (numbers !== this.numbers) {
        numbers = this.numbers;
        for (const [name, value] of Object.entries(numbers))
          if (names.includes(name)) list[names.indexOf(name)] = value;
      }
      if (lanesAt >= 0) list[lanesAt] = lanes;
      kernel(...list);
    };
  }

  private bindOnHost({ stage, spans }: Step, group: number): Call {
    const [kernel, numbers, view] = [HOST_KERNELS[stage.kernel], numbersOf(stage), this.view(group, spans)];
    return (lanes) => {
      for (let lane = 0; lane < LANES; lane++) {
        view.first = group / 4 + lane;
        if ((lanes >> lane) & 1) kernel(view, numbers, stage.data);
      }
    };
  }

  private position({ kind, place }: Pick<Span, 'kind' | 'place'>): number {
    return kind === 'words' ? this.valueCount + place : place;
  }
}
