import { Option, type Command } from 'commander';
import { parseNumber, parseNumberList } from '../../simulate/lists.js';
import { note } from '../terminal.js';

// Flags have no defaults here: the library has them, and checks every value.

export function parsed(flags: string, description: string, parse: (text: string, setting: string) => unknown): Option {
  const option = new Option(flags, description);
  return option.argParser((text) => parse(text, option.name()));
}

export const word = (flags: string, description: string): Option => new Option(flags, description);
export const number = (flags: string, description: string): Option => parsed(flags, description, parseNumber);
export const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  word(flags, description).choices(choices);
export const numbers = (flags: string, description: string): Option =>
  parsed(flags, description, (text, setting) => parseNumberList(text, setting, note));

/** Adds a command with its flags under headings. */
export function addCommand(
  program: Command,
  usage: string,
  description: string,
  groups: Record<string, Option[]>,
): Command {
  const command = program.command(usage).description(description);
  for (const [heading, options] of Object.entries(groups)) {
    for (const option of options) command.addOption(option.helpGroup(`${heading}:`));
  }
  return command;
}

/** The flags of these groups that the user gave. */
export function given<Flags>(command: Command, ...groups: Option[][]): Flags {
  const names = groups.flat().map((option) => option.attributeName());
  const typed = names.filter((name) => command.getOptionValueSource(name) === 'cli');
  return Object.fromEntries(typed.map((name) => [name, command.getOptionValue(name)])) as Flags;
}
