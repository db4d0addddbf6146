import { type APIApplicationCommandInteractionDataOption, ApplicationCommandOptionType } from 'discord.js';
import { COMMANDS, type CommandSpec } from '../../src/chat/catalogue.ts';

function definitionOf({ name, description, options = [], subcommands }: CommandSpec): object {
  return {
    name,
    description,
    options: subcommands
      ? subcommands.map((subcommand) => ({
          type: ApplicationCommandOptionType.Subcommand,
          ...definitionOf(subcommand),
        }))
      : options.map(({ name, description, required }) => ({
          type: ApplicationCommandOptionType.String,
          name,
          description,
          required,
        })),
  };
}

export const commandDefinitions = () => COMMANDS.map(definitionOf);

interface Invocation {
  name: string;
  options?: APIApplicationCommandInteractionDataOption[];
}

/** The command as a person would type it on any other platform. Discord sends options in the order they were filled in. */
export function commandText({ name, options = [] }: Invocation, specs = COMMANDS): string {
  const spec = specs.find((candidate) => candidate.name === name);
  const order = (option: { name: string }) => spec?.options?.findIndex((known) => known.name === option.name) ?? 0;
  const values = options
    .toSorted((a, b) => order(a) - order(b))
    .map((option) => ('value' in option ? String(option.value) : commandText(option, spec?.subcommands ?? [])));
  return [name, ...values].join(' ');
}
