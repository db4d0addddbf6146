import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { inviteLink, parseBotId } from '../../../adapters/discord/invite.ts';
import { createAppLink } from '../../../adapters/slack/manifest.ts';
import { readEnvironment } from '../../../src/infra/config/env-file.ts';
import { type SettingName, settingsSchema } from '../../../src/infra/config/schema.ts';
import { packageFile } from '../../../src/infra/package-files.ts';
import { commandLine, print } from '../../output/io.ts';
import { createQuestions } from '../../output/questions.ts';
import { offerSources } from './add-source.ts';
import { ENV_FILE, saveVariable } from './env-file.ts';

/** Settings that are uncommented in a new .env. Their defaults are laxer only for backward compatibility. */
const SAFER_THAN_DEFAULT = /^# ((?:SLACK_ALLOW_GUESTS|GEMINI_GROUNDING)=0)/gm;

/** Sets up the working folder. It only ever adds, so it can be run again for what was skipped. */
export async function init(): Promise<void> {
  const env = readEnvironment();
  const questions = createQuestions();

  async function askFor(name: SettingName, label: string): Promise<void> {
    while (!env[name]) {
      const answer = await questions.ask(`  ${label}`);
      if (!answer) return;
      const error = settingsSchema.shape[name].safeParse(answer).error?.issues[0]?.message;
      if (error) print(`  ${name} ${error}`);
      else env[name] = saveVariable(name, answer);
    }
  }

  if (!existsSync(ENV_FILE)) {
    const example = readFileSync(packageFile('.env.example'), 'utf8');
    writeFileSync(ENV_FILE, example.replace(SAFER_THAN_DEFAULT, '$1'), { mode: 0o600, flag: 'wx' });
    print(`Created ${ENV_FILE}, with every setting explained.`);
  }
  if (!env.CORPUS_DIR && !existsSync('corpus')) {
    cpSync(packageFile('corpus/newsdesk-guide.md'), 'corpus/newsdesk-guide.md');
    print("Created corpus/. Put your team's documents there.");
  }
  print('Press Enter to skip a question. Tokens that you paste are not shown.');

  if (!env.SLACK_BOT_TOKEN || !env.SLACK_APP_TOKEN) {
    print(`\nSlack: create the app with this link, then choose Install to Workspace.\n\n${createAppLink()}\n`);
    await askFor('SLACK_BOT_TOKEN', 'Bot token, from OAuth & Permissions (xoxb-…)');
    if (env.SLACK_BOT_TOKEN)
      await askFor('SLACK_APP_TOKEN', 'App-level token with connections:write, from Basic Information (xapp-…)');
  }

  if (env.SLACK_BOT_TOKEN && !env.SLACK_APP_TOKEN)
    print('  Slack needs both tokens, and nothing starts with just one. Run this again when you have the other.');

  print('\nDiscord: the application is made at https://discord.com/developers/applications.');
  await askFor('DISCORD_TOKEN', 'Token, from Bot → Reset Token');
  print(`  Invite the bot with ${inviteLink(parseBotId(env.DISCORD_TOKEN ?? '') ?? 'YOUR_APPLICATION_ID')}`);

  if (!env.OPENAI_API_KEY && !env.GEMINI_API_KEY && !env.OPENAI_BASE_URL) {
    print('\nA model is optional: without one, answers are quotations. Gemini and Ollama are set in .env.');
    await askFor('OPENAI_API_KEY', 'OpenAI API key');
  }
  await offerSources(questions, env);
  questions.close();
  print(`\nNext: \`${commandLine('doctor')}\` checks it all, and \`${commandLine('start')}\` runs the bot.`);
}
