import { listHelpChannels } from '../../src/access/channel-rules.ts';
import { groupGaps } from '../../src/feedback/gaps.ts';
import { clip, count, oneLine } from '../../src/text/text.ts';
import { withApp } from '../app/app.ts';
import { type OutputOptions, print, printJson } from '../output/io.ts';

export const gaps = ({ json }: OutputOptions) =>
  withApp(async ({ feedback, config }) => {
    const gaps = groupGaps(await feedback.listUnhelpful());
    const helpChannels = await feedback.countHelp(listHelpChannels(config.channels));
    if (json) return printJson({ gaps, ...(helpChannels.length > 0 && { helpChannels }) });
    const entries = gaps.map(({ questions, asked, unanswered, votedDown, lastAsked }, i) => {
      const tally = `asked ${count(asked, 'time')}, not in the documents ${unanswered}, voted down ${votedDown}, last on ${lastAsked.slice(0, 10)}`;
      return `${i + 1}. ${[...questions.slice(0, 4).map((question) => clip(oneLine(question), 200)), `(${tally})`].join('\n   ')}`;
    });
    print(
      entries.join('\n\n') ||
        'No gaps: no question in a channel went unanswered or was voted down in the last 30 days.',
    );
    if (helpChannels.length > 0) print('\nHelp channels, in the last 30 days:');
    for (const { channel, asked, answered, votedDown } of helpChannels)
      print(`  ${channel}: ${asked} asked, ${answered} answered, ${votedDown} voted down`);
  });
