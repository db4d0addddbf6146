import { channel } from 'node:diagnostics_channel';

export type Metric =
  | { kind: 'answer'; platform: string; ms: number }
  | { kind: 'tokens'; model: string; tokens: number }
  | { kind: 'provider error'; provider: string }
  | { kind: 'digest'; outcome: string };

const metrics = channel('newsdesk');

/** Reports something that an operator may want to count. It costs nothing while nobody listens. */
export const recordMetric = (metric: Metric) => metrics.publish(metric);

/** Subscribes to metrics, and returns the function that unsubscribes. */
export function onMetric(listener: (metric: Metric) => void): () => void {
  const pass = (message: unknown) => listener(message as Metric);
  metrics.subscribe(pass);
  return () => void metrics.unsubscribe(pass);
}
