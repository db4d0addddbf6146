import { once } from 'node:events';
import { createServer } from 'node:http';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Adapter } from '../../src/chat/types.ts';
import { errorCode, SettingsError } from '../../src/errors.ts';
import { onMetric } from '../../src/infra/metrics.ts';
import type { SourceStatus } from '../../src/knowledge/types.ts';
import type { App } from './app.ts';
import { isWorthShowing } from './sources.ts';

type HealthDeps = Pick<App, 'knowledge' | 'storage'>;
type Connections = () => Record<string, boolean>;

function collectMetrics(connections: Connections, { knowledge, storage }: HealthDeps) {
  const registry = new Registry();
  const described = (name: string, help: string, label: string) => ({
    name: `newsdesk_${name}`,
    help,
    labelNames: [label],
    registers: [registry],
  });
  const latency = new Histogram({
    ...described('answer_seconds', 'From accepting a message to its complete reply.', 'platform'),
    buckets: [0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 90],
  });
  const tokens = new Counter(described('tokens_total', 'Tokens used by chat models.', 'model'));
  const errors = new Counter(described('provider_errors_total', 'Failed calls to outside services.', 'provider'));
  const digests = new Counter(described('digests_total', 'Digests that were sent, skipped or failed.', 'outcome'));
  new Gauge({
    ...described('connected', '1 while the platform is connected.', 'platform'),
    collect() {
      for (const [platform, isUp] of Object.entries(connections())) this.set({ platform }, Number(isUp));
    },
  });
  const ofStore = (name: string, help: string, value: (status: ReturnType<typeof storage.status>) => number) =>
    new Gauge({
      ...described(`store_${name}`, help, 'store'),
      collect() {
        this.set({ store: storage.status().name.toLowerCase() }, value(storage.status()));
      },
    });
  ofStore('up', '0 from a failure of the store until it has taken every held write.', ({ isUp }) => Number(isUp));
  ofStore('held_writes', 'Writes that wait in this process for the store.', ({ held }) => held);
  ofStore('lost_writes', 'Writes that were dropped since the start, because too many were held.', ({ lost }) => lost);
  const perSource = (name: string, help: string, value: (status: SourceStatus) => number) =>
    new Gauge({
      ...described(`source_${name}`, help, 'source'),
      collect() {
        for (const one of knowledge.sources.map(({ status }) => status()).filter(isWorthShowing))
          this.set({ source: one.name }, value(one));
      },
    });
  perSource('up', '0 if the latest sync failed.', ({ error }) => Number(!error));
  perSource('documents', 'Documents in the index.', ({ documents }) => documents);
  perSource('last_success_timestamp_seconds', 'When a sync last ran to its end.', ({ lastSuccess }) =>
    lastSuccess ? Date.parse(lastSuccess) / 1000 : 0,
  );
  collectDefaultMetrics({ register: registry });
  for (const outcome of ['sent', 'skipped', 'failed']) digests.inc({ outcome }, 0);

  const stop = onMetric((seen) => {
    if (seen.kind === 'answer') latency.observe({ platform: seen.platform }, seen.ms / 1000);
    if (seen.kind === 'tokens') tokens.inc({ model: seen.model }, seen.tokens);
    if (seen.kind === 'provider error') errors.inc({ provider: seen.provider });
    if (seen.kind === 'digest') digests.inc({ outcome: seen.outcome });
  });
  return { registry, stop };
}

/** Serves liveness, readiness and metrics over HTTP. Resolves with a function that stops the server. */
export async function serveHealth(port: number, adapters: Adapter[], deps: HealthDeps): Promise<() => void> {
  const connections: Connections = () =>
    Object.fromEntries(adapters.map((adapter) => [adapter.platform, adapter.isConnected?.() ?? true]));
  const { registry, stop } = collectMetrics(connections, deps);

  const server = createServer(async (request, response) => {
    const json = (status: number, body: object) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    const path = request.url?.split('?')[0];
    // Not awaited, since a silent Redis would hold up the reply. The next request shows the result.
    if (path === '/readyz' || path === '/metrics') void deps.storage.check();
    // A replica without its store still answers, so it stays ready.
    const outage = deps.storage.status().isUp ? {} : { store: false };
    if (path === '/healthz') json(200, { alive: true });
    else if (path === '/readyz')
      json(Object.values(connections()).every(Boolean) ? 200 : 503, { ...connections(), ...outage });
    else if (path === '/metrics')
      response.writeHead(200, { 'content-type': registry.contentType }).end(await registry.metrics());
    else json(404, { routes: ['/healthz', '/readyz', '/metrics'] });
  });
  await once(server.listen(port), 'listening').catch((error) => {
    stop();
    throw new SettingsError(`HEALTH_PORT ${port} cannot be opened (${errorCode(error)}). Choose another port.`, {
      cause: error,
    });
  });
  return () => {
    stop();
    server.close().closeAllConnections();
  };
}
