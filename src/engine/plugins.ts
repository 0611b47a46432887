import { platform } from '#platform';
import { InputError, messageOf, say } from '../options/errors.js';
import {
  chosenIn,
  importParts,
  PART_OPTIONS,
  referTo,
  roleOf,
  type Part,
  type PartReference,
  type PartRoles,
} from '../options/parts.js';
import { checkOptions, type OptionsOf, type SettingTable } from '../options/setting.js';
import { listOf, valueType } from '../options/values.js';
import type { Backend } from './backend.js';

const pathOrUrl = valueType<string | URL>(
  'the path or URL of an ES module',
  (given) => typeof given === 'string' || given instanceof URL,
  String,
);

export const PLUGIN_SETTINGS = {
  plugin: {
    type: { ...listOf(pathOrUrl, 64), read: (text: string) => [text] },
    value: 'file',
    isRepeatable: true,
    help: 'Your own profiles, channels and decoders. It is an ES module that exports them, and the other settings then take their names. It runs on the worker threads, with your rights.',
  },
} satisfies SettingTable;

export type PluginOptions = OptionsOf<typeof PLUGIN_SETTINGS>;

export interface LoadedParts<Options> {
  /** The options without `plugin`, and with the modules' parts in place of their names. */
  options: Omit<Options, 'plugin'> & { parts?: PartRoles };
  /** The back end, with each job's parts tied to those that were given.  */
  attach(backend: Backend): Backend;
}

async function importPlugin(path: string | URL): Promise<[Part, string][]> {
  const module = platform.moduleUrl(path);
  const parts = await importParts(module).catch((error) => {
    throw new InputError(
      `the plug-in ${path} cannot be loaded (${messageOf(error).replace(/ imported from .*/, '')}): check the path, and that it is an ES module`,
      'plugin',
    );
  });
  if (parts.length > 0) return parts.map((part) => [part, module]);
  throw new InputError(
    `the plug-in ${path} exports no part: export an object with a name and a function called variances, llrs, estimate or decode`,
    'plugin',
  );
}

/** Loads the modules that `plugin` names, and finds the parts that other options hold. A saved file never loads one. */
export async function loadParts<Options extends PluginOptions>({
  plugin,
  ...rest
}: Options): Promise<LoadedParts<Options>> {
  const paths = checkOptions(PLUGIN_SETTINGS, { plugin }).plugin ?? [];
  const exported = new Map((await Promise.all(paths.map(importPlugin))).flat());
  const all = [...exported.keys()];
  const twice = all.find((part) => all.some((other) => other !== part && other.name === part.name));
  if (twice)
    throw new InputError(`the plug-ins export two parts named ${twice.name}: give each its own name`, 'plugin');
  // A name stands for the part that a module exports under it, which is then checked as if it had been given.
  const partNamed = (name: unknown): unknown =>
    Array.isArray(name) ? name.map(partNamed) : (all.find((part) => part.name === name) ?? name);
  const chosen = Object.entries(rest).map(([name, value]) => [
    name,
    PART_OPTIONS.includes(name) ? partNamed(value) : value,
  ]);
  const options = Object.fromEntries(chosen) as LoadedParts<Options>['options'];
  const given = chosenIn(options).filter((part): part is Part => roleOf(part) !== undefined);

  const [name, role] = Object.entries(options.parts ?? {}).find(([name]) => chosenIn(options).includes(name)) ?? [];
  if (name) {
    throw new InputError(
      say`${name} is a user's own ${role!}, which a saved file only names: load its module with {plugin}, or pass the part itself`,
      'plugin',
    );
  }

  function attach(backend: Backend): Backend {
    const tie = <Holder extends { part?: PartReference }>(holder: Holder): Holder => {
      const part = given.find(({ name }) => name === holder.part?.name);
      return part ? { ...holder, part: referTo(part, exported.get(part)) } : holder;
    };
    return {
      ...{ info: backend.info, concurrency: backend.concurrency, close: () => backend.close() },
      simulate: (job) => backend.simulate({ ...job, channel: tie(job.channel), decoder: tie(job.decoder) }),
      send: (job) => backend.send({ ...job, channel: tie(job.channel) }),
      decode: (job) => backend.decode({ ...job, decoder: tie(job.decoder) }),
      sumBitErrors: (job) => backend.sumBitErrors(job),
    };
  }
  return { options, attach };
}
