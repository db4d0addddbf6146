import { Calculator } from '@langchain/community/tools/calculator';
import { WikipediaQueryRun } from '@langchain/community/tools/wikipedia_query_run';

export const calculator = new Calculator();

// Any MediaWiki with the TextExtracts extension serves, such as a team's own. Unset, it is the English Wikipedia.
export const wiki = new WikipediaQueryRun({ baseUrl: process.env.WIKI_API_URL || undefined, topKResults: 2 });
