import type { PolarCode } from '../../code/polar-code.js';
import type { Channel } from '../../link/channel.js';
import type { Shape } from './shape.js';

export const LAYOUTS = ['software', 'hardware', 'teams'] as const;
export type LayoutName = (typeof LAYOUTS)[number];
/** The software layout's invocations in a workgroup. Mesa 22's llvmpipe runs some kernels wrongly in a narrower one. */
export const SOFTWARE_WORKGROUP = 8;
/** The invocations that share a frame in a team: one warp. */
export const TEAM = 32;

/** Which back end a row is for. A few stages do their work another way on each. */
export interface Engine {
  target: 'cpu' | 'gpu';
  /** Where the GPU back end solves W²SCAN's QP. */
  estimateOn: 'host' | 'gpu';
  /** What the GPU's work is shaped for. No result may depend on it. */
  layout?: LayoutName;
}

/** All that a stage may depend on. */
export interface Setup extends Engine {
  code: PolarCode;
  channel: Channel;
  shape: Shape;
}

/** A named part of a frame's memory. The planner gives it a place, which it shares with regions of other lifetimes. */
export interface Region {
  name: string;
  /** f32 values, or u32 words. */
  kind: 'values' | 'words';
  size(shape: Shape): number;
  /** Each of a frame's code blocks has one, and they lie one after another. */
  perBlock?: boolean;
  /** Its first value says how many of its quads are in use, and only those go to a host stage, which must read it first. */
  isSized?: boolean;
}

/** Regions by the names that a kernel knows them under. An undefined one has the place {@link UNUSED}. */
export type Regions = Record<string, Region | undefined>;
export type Places = Record<string, number>;

export const UNUSED = 0xffffffff;

export type Table = Int32Array | Uint32Array | Float32Array;

/** What one frame costs a GPU kernel. It sizes submissions, and feeds the model of `bench`. */
export interface Traffic {
  /** Values and words loaded or stored. */
  values: number;
  /** How often one invocation waits for memory. The loads of a loop's turn go out together, and stores need no wait. */
  chain: number;
  /** The part of that chain which a team cannot share out. */
  serial?: number;
}

/**
 * One step of a frame's way. Its kernel gets every region, table and number below by its key, as a field of
 * `params` in both languages. A table `x` comes with `xEnd`.
 */
export interface Stage {
  /** Such as `scan`: a function of shaders/, and its twin in assembly/. Their folders mirror those of src/. */
  kernel: string;
  /** The column of `bench` that its time counts towards. */
  costs: string;
  reads?: Regions;
  /** Regions that it fills. One that it changes only in part is also read. A stage whose results go unread is dropped. */
  writes?: Regions;
  /** Regions that it fills only if a later stage reads them. Otherwise their place is {@link UNUSED}. */
  offers?: Regions;
  /** Regions that mean nothing before or after it. */
  scratch?: Regions;
  /** A function gets the places of the stage's regions, counted from the frame's start. */
  tables?: Record<string, Table | ((places: Places) => Table)>;
  integers?: Record<string, number | boolean>;
  floats?: Record<string, number>;
  /** Integers and booleans that WGSL gets as constants, so each new value compiles a shader. */
  constants?: Record<string, number | boolean>;
  /**
   * Memory too large to give every frame, as `workValues` and `workWords`: on the GPU this much for each frame of a
   * dispatch, on the CPU this much for a call.
   */
  work?: { values?: number; words?: number };
  /**
   * A kernel marked `@team` can share a frame among a team of invocations, with the same results; see
   * shaders/common/team.wgsl. By default the layout picks the rounds that do. With `early` all rounds do, if any does: a
   * frame's words lie together, so only a team reads them in whole lines. With `always` all do, and with false none. With
   * `late` a team repeats most of the work in each member, so it starts a round later, unless the frames are long.
   */
  team?: boolean | 'early' | 'late' | 'always';
  /** Its WGSL has a workgroup of its own shape, for a power of two of frames. */
  workgroup?: { size: number; frames: number };
  /** Default: one loop over its regions, and scratch twice. A function gets their places, to see which offers are taken. */
  traffic?: Traffic | ((places: Places) => Traffic);
  /** It runs in TypeScript on both back ends. Its kernel is in `HOST_KERNELS`. */
  onHost?: boolean;
  /** Plain data for such a kernel, beside its numbers. */
  data?: object;
  /** The code block whose part of each per-block region it gets. */
  block?: number;
}

export const KERNEL_CONSTANTS = { u32: { UNUSED } };
