import { channel } from 'node:diagnostics_channel';

export type Metric =
  | { kind: 'answer'; platform: string; ms: number }
  | { kind: 'tokens'; model: string; tokens: number }
  | { kind: 'provider error'; provider: string }
  | { kind: 'digest'; outcome: string };

const measurements = channel('newsdesk');

/** Reports something that an operator may want to count. It costs nothing while nobody listens. */
export const recordMetric = (measurement: Metric) => measurements.publish(measurement);

/** Returns the function that stops listening. */
export function onMetric(listener: (measurement: Metric) => void): () => void {
  const pass = (message: unknown) => listener(message as Metric);
  measurements.subscribe(pass);
  return () => void measurements.unsubscribe(pass);
}
