import { defaultsOf, type CheckedOf, type OtherSettings, type SettingTable } from '../options/setting.js';
import type { NoiseProfile } from './profiles/descriptor.js';
import { impulsive } from './profiles/impulsive.js';
import { piecewise, type PiecewiseSettings } from './profiles/piecewise.js';
import { sinusoidal, type SinusoidSettings } from './profiles/sinusoidal.js';
import { trace } from './profiles/trace.js';

const stationary: NoiseProfile<object> = {
  settings: {},
  describe: () => 'stationary',
  draw: ({ noise }) => ({ kernel: 'fillNoise', floats: { level: noise } }),
  levels: ({ noise }) => [[noise, 1]],
  frameSums: (_, symbols, [value]) => [symbols * value],
};

/** Options, flags, saved settings, capacities and stages all follow from this list. */
export const NOISE_PROFILES = { piecewise, stationary, sinusoidal, trace, impulsive };

export type Profile = keyof typeof NOISE_PROFILES;
export const PROFILES = Object.keys(NOISE_PROFILES) as Profile[];

type TableOf<Name extends Profile> = (typeof NOISE_PROFILES)[Name]['settings'];
/** Every profile's table in one. To infer one argument for several functions, TypeScript intersects theirs. */
type AllTables = { [Name in Profile]: (table: TableOf<Name>) => void }[Profile] extends (table: infer All) => void
  ? All
  : never;

/** Of a user's profile, only its mean is known without running it. */
const ownProfile = {
  ...stationary,
  frameSums: undefined,
  describe: ({ profile }: { profile: string }) => `profile ${profile}`,
};

/** A resolved channel has all the settings of its own profile, which its type cannot say. */
export const profileOf = ({ profile }: { profile: string }): NoiseProfile<SettingTable, object, object> =>
  (NOISE_PROFILES[profile as Profile] ?? ownProfile) as unknown as NoiseProfile<SettingTable, object, object>;

/** The settings of all profiles together. Each applies under its own. */
export const PROFILE_SETTINGS = Object.fromEntries(
  PROFILES.flatMap((profile) =>
    Object.entries(profileOf({ profile }).settings).map(([name, setting]) => [
      name,
      { ...setting, applies: (others: OtherSettings) => others.profile === profile },
    ]),
  ),
) as unknown as AllTables;

/** Format 1 holds the settings of two profiles in every config. */
export type ProfileSettings = CheckedOf<typeof PROFILE_SETTINGS> & PiecewiseSettings & SinusoidSettings;

/** The defaults that a config of this profile holds. */
export function profileDefaults(profile: string): ProfileSettings {
  const held = PROFILES.filter((other) => other === profile || profileOf({ profile: other }).isAlwaysSaved);
  return Object.assign({}, ...held.map((other) => defaultsOf(profileOf({ profile: other }).settings)));
}
