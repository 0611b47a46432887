import { InputError, say } from '../options/errors.js';
import { PART_SETTINGS } from '../options/parts.js';
import { changedSettings, pickSettings, type CheckedOf } from '../options/setting.js';
import { distinct } from '../options/values.js';
import { CHANNEL_SETTINGS, type ChannelShape } from './channel.js';
import { LINK_SETTINGS } from './modulation.js';
import {
  channelKind,
  noiseAxis,
  noisePoint,
  type NoiseAxis,
  type NoiseOptions,
  type NoisePoint,
} from './noise-points.js';
import { NOISE_PROFILES, PROFILE_SETTINGS, profileDefaults, profileOf, PROFILES, type Profile } from './profiles.js';

/** The channel's part of a simulation's config. Exactly one of the lists of noise is present. */
export type ChannelSettings = ChannelShape & NoiseOptions<number[]>;

type Given = CheckedOf<typeof CHANNEL_SETTINGS & typeof PART_SETTINGS>;

/** A setting that only one profile has chooses that profile. */
function resolveProfile(given: Given): ChannelShape['profile'] {
  let { profile } = given;
  for (const owner of PROFILES.filter((profile) => !profileOf({ profile }).isAlwaysSaved)) {
    const [setting] = Object.keys(pickSettings(given, NOISE_PROFILES[owner].settings));
    if (setting && (profile ??= owner) !== owner) {
      throw new InputError(
        say`{${setting}} belongs to {profile ${owner}}, not ${profile}: change the profile, or drop it`,
      );
    }
  }
  if (profile === 'trace' && given.trace === undefined) {
    throw new InputError(say`{profile trace} needs the measured noise powers: give them with {trace}`, 'trace');
  }
  return profile ?? CHANNEL_SETTINGS.profile.default;
}

/** A user's channel makes all of its noise. Returns the profile that says so. */
function checkOwnParts(given: Given, channel: string): Profile | undefined {
  const { parts, profile = 'stationary', fading = 'none' } = given;
  if (parts?.[profile] === 'profile' && channel !== 'awgn')
    throw new InputError(
      say`the profile ${profile} gives variances, which only AWGN takes: use {channel awgn}`,
      'profile',
    );
  if (parts?.[channel] !== 'channel') return undefined;
  const moving = (['phaseNoise', 'carrierOffset', 'pilots', 'pilotFile'] as const).find((name) => given[name]);
  const idle = profile !== 'stationary' ? 'profile' : fading !== 'none' ? 'fading' : moving;
  if (idle) throw new InputError(say`the channel ${channel} makes its own noise, and takes no {${idle}}: drop it`);
  return resolveProfile({ ...given, profile: 'stationary' }) as Profile;
}

function resolveShape(given: Given, axis: NoiseAxis): ChannelShape {
  const link = changedSettings(given, LINK_SETTINGS);
  if (link.coherence && link.fading !== 'rayleigh') {
    throw new InputError(say`{coherence} says how long a fading gain holds: use {fading rayleigh}, or drop it`);
  }
  if (link.fading === 'rayleigh') link.coherence ??= LINK_SETTINGS.coherence.default;
  if ((link.fading === 'clarke') !== (link.doppler !== undefined))
    throw new InputError(
      say`{fading clarke}, and no other, takes a {doppler}, such as 0.005: give both or neither`,
      'doppler',
    );
  if (link.pilots && link.pilotFile)
    throw new InputError(say`{pilots} and {pilotFile} both place the pilots: give one or the other`, 'pilotFile');
  const channel = channelKind(given.channel, axis);
  const profile = checkOwnParts(given, channel) ?? resolveProfile(given);
  const own = { ...profileDefaults(profile), ...pickSettings(given, PROFILE_SETTINGS) };
  return { channel, profile, ...own, ...link, ...(given.parts && { parts: given.parts }) };
}

export function resolveChannelSettings(given: Given & NoiseOptions<number[]>): ChannelSettings {
  const axis = noiseAxis(given);
  return { ...resolveShape(given, axis), [axis]: distinct(given[axis]!) };
}

/** The channel of a single noise level. `rate` is payload bits over bits sent. */
export function resolveChannel(given: Given & NoiseOptions, rate: number): NoisePoint {
  const axis = noiseAxis(given);
  return noisePoint(resolveShape(given, axis), axis, given[axis]!, rate);
}
