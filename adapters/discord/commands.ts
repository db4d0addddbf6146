import {
  type APIApplicationCommandInteractionDataOption,
  ApplicationIntegrationType,
  InteractionContextType,
  ApplicationCommandOptionType as Type,
} from 'discord.js';
import type { CommandOption, CommandSpec } from '../../src/chat/catalogue.ts';

const MAX_CHOICES = 25;
const MAX_CHOICE_CHARS = 100;

const toChoices = (values: string[]) =>
  values
    .filter(({ length }) => length <= MAX_CHOICE_CHARS)
    .slice(0, MAX_CHOICES)
    .map((value) => ({ name: value, value }));

function toOption({ name, description, required, isNumber, choices, suggest }: CommandOption): object {
  const option = { type: isNumber ? Type.Integer : Type.String, name, description, required };
  if (choices && choices.length <= MAX_CHOICES) return { ...option, choices: toChoices(choices) };
  return choices || suggest ? { ...option, autocomplete: true } : option;
}

function toDefinition({ name, description, options = [], subcommands }: CommandSpec): object {
  return {
    name,
    description,
    options: subcommands?.map((one) => ({ type: Type.Subcommand, ...toDefinition(one) })) ?? options.map(toOption),
  };
}

/** A command's registration body. By default, a user could install the app and run commands in any group chat. */
export const toRegistration = (spec: CommandSpec) => ({
  ...toDefinition(spec),
  integration_types: [ApplicationIntegrationType.GuildInstall],
  contexts: [InteractionContextType.Guild, InteractionContextType.BotDM],
});

interface Invocation {
  name: string;
  options?: APIApplicationCommandInteractionDataOption[];
}

/** A slash command as plain text. Options are sorted, because Discord sends them in the order they were filled in. */
export function commandText({ name, options = [] }: Invocation, specs: CommandSpec[]): string {
  const spec = specs.find((candidate) => candidate.name === name);
  const order = (option: { name: string }) => spec?.options?.findIndex((known) => known.name === option.name) ?? 0;
  const values = options
    .toSorted((a, b) => order(a) - order(b))
    .map((option) => {
      if (!('value' in option)) return commandText(option, spec?.subcommands ?? []);
      return option.type === Type.Integer ? `${option.name} ${option.value}` : String(option.value);
    });
  return [name, ...values].join(' ');
}

/** Autocomplete choices for the option that is being typed. */
export function suggestions({ name, options = [] }: Invocation, specs: CommandSpec[]): ReturnType<typeof toChoices> {
  const spec = specs.find((candidate) => candidate.name === name);
  if (spec?.subcommands && options[0]) return suggestions(options[0], spec.subcommands);
  const focused = options.find((option) => 'focused' in option && option.focused);
  const { suggest, choices = [] } = spec?.options?.find((option) => option.name === focused?.name) ?? {};
  const typed = focused && 'value' in focused ? String(focused.value) : '';
  return toChoices(suggest?.(typed) ?? choices.filter((choice) => choice.includes(typed.toLowerCase())));
}
