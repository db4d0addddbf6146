import http from 'node:http';
import https from 'node:https';
import { type APIGatewayBotInfo, ApplicationFlags, type REST, type RESTOptions, Routes } from 'discord.js';
import { SECOND } from '../../src/infra/clock.ts';
import { checkProxyReaches, currentProxy } from '../../src/infra/http/proxy.ts';

export const restOptions = (apiUrl?: string): Partial<RESTOptions> => ({
  timeout: 10 * SECOND,
  retries: 1,
  // The SDK's types name its own, older copy of undici, with which this dispatcher works as well.
  agent: (currentProxy()?.dispatcher ?? null) as RESTOptions['agent'],
  ...(apiUrl && { api: apiUrl }),
});

/** Whether the Message Content intent is on in the portal. Requesting it while it is off closes the connection. */
export const hasMessageContent = ({ flags }: { flags: number }) =>
  Boolean(Number(flags) & (ApplicationFlags.GatewayMessageContent | ApplicationFlags.GatewayMessageContentLimited));

let isGatewayProxied = false;

/**
 * Sends the gateway's WebSocket through the proxy, if one is set. The SDK has no option for that, and connects through
 * `https.request`, so that function is wrapped. Requests other than WebSocket handshakes pass through unchanged.
 */
export async function proxyGateway(): Promise<void> {
  const proxy = currentProxy();
  if (!proxy || isGatewayProxied) return;
  isGatewayProxied = true;
  const { HttpsProxyAgent } = await import('https-proxy-agent');
  for (const [scheme, module] of Object.entries({ http, https })) {
    module.request = new Proxy(module.request, {
      apply(request, self, [options, ...rest]) {
        const isHandshake = options?.headers?.Upgrade === 'websocket';
        const via = isHandshake && proxy.urlFor(new URL(`${scheme}://${options.host}:${options.port}`));
        return Reflect.apply(request, self, [via ? { ...options, agent: new HttpsProxyAgent(via) } : options, ...rest]);
      },
    });
  }
}

/** Rejects if the proxy blocks the gateway. The SDK would retry that in a tight loop, even once destroyed. */
export async function checkGatewayReachable(rest: REST): Promise<void> {
  if (currentProxy()) await checkProxyReaches(((await rest.get(Routes.gatewayBot())) as APIGatewayBotInfo).url);
}
