import { type Clock, DAY } from '../../infra/clock.ts';
import { recordMetric } from '../../infra/metrics.ts';
import type { Store } from '../../infra/storage/store/store.ts';
import { ModelError } from '../errors.ts';
import type { ChatModel } from './chat-model.ts';

/** Makes calls fail for the rest of the UTC day once all models and replicas have used `budget` tokens. 0 is no limit. */
export function withDailyBudget(
  model: ChatModel,
  budget: number,
  store: Pick<Store, 'table'>,
  clock: Pick<Clock, 'now'>,
): ChatModel {
  const spent = store.table<number>('tokens');
  const today = () => String(Math.floor(clock.now() / DAY));
  return {
    ...model,
    async call(messages, options) {
      if (budget > 0 && ((await spent.get(today())) ?? 0) >= budget) {
        throw new ModelError('DAILY_TOKEN_BUDGET is used up until 00:00 UTC.', {
          code: 'quota',
          userMessage: "sorry, today's budget for the model is used up",
        });
      }
      const reply = await model.call(messages, options);
      const tokens = reply.usage_metadata?.total_tokens ?? 0;
      recordMetric({ kind: 'tokens', model: model.name, tokens });
      await spent.increment(today(), tokens, 2 * DAY);
      return reply;
    },
  };
}
