import type { Shape } from '../plan/shape.js';
import { SOFTWARE_WORKGROUP, TEAM, type LayoutName } from '../plan/stage.js';

/** A mid-range card, as far as memory limits it. It sizes submissions, and gives `bench` its bounds. */
export const CARD = { waitSeconds: 0.4e-6, bytesPerSecond: 280e9, invocationsAtOnce: 16_384 };

/** How to shape work for an adapter. No result depends on it. */
export interface Tuning {
  /** Frames whose values are interleaved, and invocations in a workgroup that gives each a frame. */
  tile: number;
  workgroupSize: number;
  /** The first round, from 0, in which a team shares each frame. */
  teamsFrom: number;
  /** The most memory that is of use to one batch: for its new frames, and for its stages' work. */
  frameBytes: number;
  workBytes: number;
  /** Its memory traffic until its speed is known, and the time that it should take after that, its waits included. */
  submission: { bytes: number; seconds: number };
}

/** The bits of a frame from which a team has work for all members; beats a lane a frame; and too few frames fit to fill the lanes. */
const TEAM_LENGTH = { possible: 4 * TEAM, better: 512, needed: 4096 };
const MIB = 2 ** 20;

/** Batches under way at once. While the host works on one or waits for it, the GPU has the other. */
export const BATCHES = 2;

// A software adapter runs four or eight invocations together and lives on its caches.
const SOFTWARE: Tuning = {
  ...{ tile: 4, workgroupSize: SOFTWARE_WORKGROUP, teamsFrom: Infinity },
  ...{ frameBytes: 64 * MIB, workBytes: 32 * MIB, submission: { bytes: 4e9, seconds: 4 } },
};
// Hardware wants whole warps, and many. The second round has a pool of frames; later ones have few. Windows resets a GPU
// after about 2 s in one submission.
const HARDWARE: Tuning = {
  ...{ tile: 32, workgroupSize: 64, teamsFrom: 2 },
  ...{ frameBytes: Infinity, workBytes: Infinity, submission: { bytes: 8e9, seconds: 0.5 } },
};
const TEAMS: Tuning = { ...HARDWARE, tile: 1, teamsFrom: 0 };

/**
 * It follows from the plan alone, never from a stopwatch, so that a device runs each frame the same way.
 * @param needsLanes Some kernel gives each frame one invocation, and so wants the frames' values interleaved.
 */
export function tuningFor(layout: LayoutName, { length, timeLength }: Shape, needsLanes: boolean): Tuning {
  if (layout === 'software') return SOFTWARE;
  if (Math.min(length, timeLength) < TEAM_LENGTH.possible) return { ...HARDWARE, teamsFrom: Infinity };
  const least = TEAM_LENGTH[needsLanes ? 'needed' : 'better'];
  return layout === 'teams' || Math.max(length, timeLength) >= least ? TEAMS : HARDWARE;
}
