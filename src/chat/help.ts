/** The reply to "help". Keep it within one Discord message, which holds 2,000 characters. */
export function helpText(categories: string[], hearsFollowUps: boolean): string {
  return `I answer from your team's documents first and the web second, and I cite what I used. Mention me, or send a direct message. In a help channel, just ask.

- \`How do I claim expenses?\` asks a question. ${hearsFollowUps ? 'Follow-ups in the thread need no mention while it is just you and me.' : 'For a follow-up, mention me or reply to my answer.'} I read the files and messages that you attach.
- \`/research How do our leave rules compare with the law?\` searches in depth and writes a report.
- \`summarise https://…\` reads a page or PDF.
- \`/news technology\` or \`/news finance interest rates\` shows current stories with credibility badges.
- \`what happened in 3?\` under a news post or digest asks about story 3, and \`why 3\` explains its badge.
- \`check https://…\` shows an article's badge, and who else reports the story.
- \`/digest add 08:00 Europe/Berlin weekdays technology finance\` schedules a digest in this channel.
- \`/digest follow EU AI Act\` adds a section for a topic, and \`/digest follow https://…\` one for a feed or blog.
- \`/digest alert EU AI Act\` posts as soon as a topic or feed has news. \`/digest mute cnet.com\` hides an outlet or a word.
- \`/digest list\`, \`now\`, \`edit\`, \`pause\`, \`resume\` and \`remove\` manage digests. \`/digest edit reliable only\` keeps to reliable outlets.
- \`summarise this\` in a thread sums up what people said there.
- \`remember: …\`, or \`remember this\` in a thread, keeps a note that later answers cite. \`notes\` lists them, and \`forget note 3\` removes one.
- \`forget\` clears my memory of a thread.

The operator can connect sources such as git, Notion or Drive, and MCP tools.
Each command also works after a mention or \`/newsdesk\`, with no slash. Categories: ${categories.join(', ')}.`;
}
