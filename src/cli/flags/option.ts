import { Option, type Command } from 'commander';
import type { OptionsOf, Setting, SettingTable } from '../../options/setting.js';
import { parseNumber } from '../../options/values.js';
import { flagOf, note } from '../terminal.js';
import { addHelp, withBrief } from './help.js';

// Flags have no defaults here: the library has them, and checks every value.

// These three are for flags that only a command has, such as the names of its files.
export const word = (flags: string, description: string): Option => new Option(flags, description);
export function number(flags: string, description: string): Option {
  const option = word(flags, description);
  return option.argParser((text) => parseNumber(text, option.name()));
}
export const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  word(flags, description).choices(choices);

function flagsOfSetting(name: string, setting: Setting): Option[] {
  const { type, help, value = type.choices?.join('|') ?? 'value' } = setting;
  const flag = flagOf(name);
  if (!type.read) return [];
  const usual = setting.whenAbsent ?? (type.form === 'switch' ? undefined : setting.default);
  const choices = type.choices && setting.value ? ` Names: ${type.choices.join(', ')}.` : '';
  const description = `${help}${choices}${usual === undefined ? '' : ` Default: ${String(usual as string)}.`}`;
  if (type.form === 'switch') {
    const off = word(`--no-${flag}`, setting.default ? description : `The opposite of --${flag}.`);
    return setting.default ? [off] : [word(`--${flag}`, description), ...(setting.default === false ? [] : [off])];
  }
  return [
    word(`--${flag} <${value}>`, description).argParser((text, earlier: unknown) => {
      const read = type.read!(text, name, note);
      return setting.isRepeatable ? [earlier ?? [], read].flat() : read;
    }),
  ];
}

/** A setting's line in `--help`: its first sentence, and its names or its default. One that waits on another setting has none. */
function briefOf(setting: Setting): string | null {
  const { type, help, isRare, applies, default: usual = setting.whenAbsent } = setting;
  if (isRare || (applies && !applies({ decoder: 'scl', input: 'samples' }))) return null;
  const [first] = help.split(/\.(?: |$)/);
  const names = type.choices?.map((name) => (name === String(usual as string) ? `${name} (default)` : name));
  if (names) return `${first}: ${names.join(', ')}`;
  return usual === undefined || type.form === 'switch' ? first : `${first} (${String(usual as string).split(',')[0]})`;
}

/** The flags of tables of settings. */
export const flags = (...tables: SettingTable[]): Option[] =>
  tables.flatMap((table) =>
    Object.entries(table).flatMap(([name, setting]) =>
      flagsOfSetting(name, setting).map((option) => withBrief(option, briefOf(setting))),
    ),
  );

/** Adds a command with its flags under headings. */
export function addCommand(
  program: Command,
  usage: string,
  description: string,
  groups: Record<string, Option[]>,
  examples: string[] = [],
): Command {
  const command = program.command(usage).description(description);
  for (const [heading, options] of Object.entries(groups)) {
    for (const option of options) command.addOption(option.helpGroup(`${heading}:`));
  }
  addHelp(command, examples);
  return command;
}

/** The settings of a table whose flags the user gave, as the library's options. */
export function given<Table extends SettingTable>(command: Command, table: Table): OptionsOf<Table> {
  const typed = Object.entries(table).flatMap(([name, setting]) => {
    const attribute = flagsOfSetting(name, setting)[0]?.attributeName();
    return command.getOptionValueSource(attribute) === 'cli' ? [[name, command.getOptionValue(attribute)]] : [];
  });
  return Object.fromEntries(typed);
}
