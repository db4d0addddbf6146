import type { Clock } from '../../infra/clock.ts';
import type { Http } from '../../infra/http/http.ts';
import type { Log } from '../../infra/log.ts';

/** What every connector is given. */
export interface ConnectorDeps {
  http: Http;
  clock: Clock;
  log: Log;
  /** A private folder for this source alone. It exists, one process syncs it at a time, and it may be lost at any moment. */
  cacheDir: string;
}
