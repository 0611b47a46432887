import type { Plan, Step, Tables } from '../plan/plan.js';
import { type Stage, TEAM, type Traffic } from '../plan/stage.js';
import { NO_NUMBERS } from '../tasks/task.js';
import { constantName, NOTE_WORDS, PARAMS_BYTES } from './buffers.js';
import { shaderSource } from './shader-source.js';
import { CARD, type Tuning } from './tuning.js';

/** Values for fields of a kernel's `Params`. */
export type Params = Record<string, number>;

/** What the scheduler gives every dispatch: which frames it has, where they lie, and which of the seed's sequence is first. */
const DISPATCH_FIELDS = {
  ...{ count: 0, offset: 0, queue: 0, queueSlots: 0, freshSlots: 0, firstRecord: 0 },
  ...{ seedLow: 0, seedHigh: 0, firstLow: 0, firstHigh: 0, stride: 0 },
};

/** A frame's words, with the scheduler's notes. */
export const frameWords = ({ layout }: Plan): number => layout.words + NOTE_WORDS;

function trafficOf({ stage, spans, places }: Step): Traffic {
  const { reads, writes, offers, scratch, traffic } = stage;
  if (traffic) return typeof traffic === 'function' ? traffic(places) : traffic;
  const passes = [reads, writes, offers, scratch, scratch].flatMap((regions) => Object.keys(regions ?? {}));
  const touched = passes.flatMap((name) => spans[name] ?? []);
  return {
    values: touched.reduce((sum, { size }) => sum + size, 0),
    chain: Math.max(0, ...touched.map(({ kind, size }) => (kind === 'values' ? size / 4 : size))),
  };
}

/** A step as a shader, for one invocation a frame or for a team. */
export class Kernel {
  readonly stage: Stage;
  readonly source: string;
  readonly workgroup: { size: number; frames: number };
  /** The frames that a card works on at once. */
  readonly framesAtOnce: number;
  /** For each frame. */
  readonly bytes: number;
  readonly chain: number;
  private readonly fields: Map<string, { at: number; isFloat: boolean }>;
  private readonly fixed = new Uint8Array(PARAMS_BYTES);

  constructor(step: Step, plan: Plan, tables: Tables, { tile, workgroupSize }: Tuning, isTeam: boolean) {
    const stage = (this.stage = step.stage);
    const byDefault = isTeam ? { size: TEAM, frames: 1 } : { size: workgroupSize, frames: workgroupSize };
    this.workgroup = stage.workgroup ?? byDefault;
    this.framesAtOnce = this.workgroup.frames * Math.floor(CARD.invocationsAtOnce / this.workgroup.size);
    const { values, chain, serial = 0 } = trafficOf(step);
    this.bytes = 4 * values;
    this.chain = isTeam ? serial + Math.ceil(chain / TEAM) : chain;

    const shape = Object.entries(plan.shape);
    const integers = {
      ...DISPATCH_FIELDS,
      ...Object.fromEntries(shape.filter(([, value]) => typeof value === 'number')),
      ...{ frameQuads: plan.layout.values / 4, freshQuads: plan.layout.freshValues / 4, frameWords: frameWords(plan) },
      ...step.places,
      ...tables.add(step),
      ...stage.integers,
    };
    const floats = { ...NO_NUMBERS, ...stage.floats };
    const names = Object.keys({ ...integers, ...floats }).sort();
    if (4 * names.length > PARAMS_BYTES) throw new Error(`the ${stage.kernel} stage has too many parameters`);
    this.fields = new Map(names.map((name, i) => [name, { at: 4 * i, isFloat: name in floats }]));
    this.set({ ...integers, ...floats }, new DataView(this.fixed.buffer));

    const flags = shape.flatMap(([name, value]) => (typeof value === 'boolean' ? [[constantName(name), value]] : []));
    const fields = names.map((name) => `${name}: ${name in floats ? 'f32' : 'u32'}`);
    this.source = shaderSource(stage.kernel, plan.arithmetic, fields, {
      TILE: tile,
      TEAM: isTeam ? TEAM : 1,
      WORKGROUP_SIZE: this.workgroup.size,
      ...Object.fromEntries(flags),
      ...stage.constants,
    });
  }

  /** How long a dispatch waits for memory, however little it moves: each wave of frames has the chain of waits. */
  waitingSeconds(frames: number): number {
    return Math.ceil(frames / this.framesAtOnce) * this.chain * CARD.waitSeconds;
  }

  /** Writes the uniform for one dispatch. */
  packParams(params: Params, target: ArrayBuffer, at: number): void {
    new Uint8Array(target, at).set(this.fixed);
    this.set(params, new DataView(target, at));
  }

  private set(params: Record<string, number | boolean>, view: DataView): void {
    for (const name in params) {
      const field = this.fields.get(name);
      if (!field) throw new Error(`the ${this.stage.kernel} kernel has no parameter "${name}"`);
      view[field.isFloat ? 'setFloat32' : 'setUint32'](field.at, Number(params[name]), true);
    }
  }
}
