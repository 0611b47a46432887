import type { NoiseProfile, ProfileSetting } from './profiles/descriptor.js';
import { impulsive } from './profiles/impulsive.js';
import { piecewise } from './profiles/piecewise.js';
import { sinusoidal } from './profiles/sinusoidal.js';
import { stationary } from './profiles/stationary.js';
import { trace } from './profiles/trace.js';

/** Options, flags, saved settings, capacities and stages all follow from this list. */
export const NOISE_PROFILES = { piecewise, stationary, sinusoidal, trace, impulsive };

export type Profile = keyof typeof NOISE_PROFILES;
export const PROFILES = Object.keys(NOISE_PROFILES) as Profile[];

type SettingsOf<Name extends Profile> = Parameters<(typeof NOISE_PROFILES)[Name]['describe']>[0];
type Takers = { [Name in Profile]: (settings: SettingsOf<Name>) => void }[Profile];

/** The settings of all profiles together. */
export type ProfileSettings = Takers extends (settings: infer All) => void ? All : never;

/** A resolved channel has all the settings of its own profile, which its type cannot say. */
export const profileOf = ({ profile }: { profile: Profile }): NoiseProfile<object, object> =>
  NOISE_PROFILES[profile] as NoiseProfile<object, object>;

export const PROFILE_SETTINGS = PROFILES.flatMap((profile) =>
  Object.entries<ProfileSetting<unknown>>(
    NOISE_PROFILES[profile].settings as Record<string, ProfileSetting<unknown>>,
  ).map(([name, setting]) => ({
    ...setting,
    name: name as keyof ProfileSettings,
    profile,
  })),
);

/** The defaults that a config of this profile holds. */
export function profileDefaults(profile: Profile): Partial<ProfileSettings> {
  const held = PROFILE_SETTINGS.filter((setting) => setting.profile === profile || profileOf(setting).isAlwaysSaved);
  return Object.fromEntries(held.map((setting) => [setting.name, setting.default]));
}
