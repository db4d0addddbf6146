import { type Clock, DAY } from '../../infra/clock.ts';
import { recordMetric } from '../../infra/metrics.ts';
import type { Store } from '../../infra/storage/store/store.ts';
import { ModelError } from '../errors.ts';
import type { ChatModel } from './chat-model.ts';

/** What a call is assumed to cost, until a dearer one has been seen. */
const ASSUMED_TOKENS = 4000;

/** Makes calls fail for the rest of the UTC day once all models and replicas have used `budget` tokens. 0 is no limit. */
export function withDailyBudget(
  model: ChatModel,
  budget: number,
  store: Pick<Store, 'table'>,
  clock: Pick<Clock, 'now'>,
): ChatModel {
  const spent = store.table<number>('tokens');
  const today = () => String(Math.floor(clock.now() / DAY));
  const running = new Set<Promise<unknown>>();
  let finished = 0;
  let dearest = ASSUMED_TOKENS;

  const callAndCount: ChatModel['call'] = async (messages, options) => {
    const reply = await model.call(messages, options);
    const tokens = reply.usage_metadata?.total_tokens ?? 0;
    dearest = Math.max(dearest, tokens);
    recordMetric({ kind: 'tokens', model: model.name, tokens });
    await spent.increment(today(), tokens, 2 * DAY);
    return reply;
  };

  return {
    ...model,
    async call(messages, options) {
      // A call's cost is known only when it ends. So a new call waits if those under way could use up the budget.
      while (budget > 0) {
        const finishedBefore = finished;
        const left = budget - ((await spent.get(today())) ?? 0);
        if (left <= 0) {
          throw new ModelError('DAILY_TOKEN_BUDGET is used up until 00:00 UTC.', {
            code: 'quota',
            userMessage: "sorry, today's budget for the model is used up",
          });
        }
        if ((running.size + finished - finishedBefore) * dearest < left) break;
        if (running.size > 0) await Promise.race(running);
      }
      const reply = callAndCount(messages, options);
      const ended: Promise<unknown> = Promise.allSettled([reply]).then(() => {
        running.delete(ended);
        finished++;
      });
      running.add(ended);
      return reply;
    },
  };
}
