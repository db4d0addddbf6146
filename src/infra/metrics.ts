import { channel } from 'node:diagnostics_channel';

export type Measurement =
  | { kind: 'answer'; platform: string; ms: number }
  | { kind: 'tokens'; model: string; tokens: number }
  | { kind: 'provider error'; provider: string }
  | { kind: 'digest'; outcome: string };

const measurements = channel('newsdesk');

/** Reports something that an operator may want to count. It costs nothing while nobody listens. */
export const measure = (measurement: Measurement) => measurements.publish(measurement);

/** Returns the function that stops listening. */
export function onMeasurement(listener: (measurement: Measurement) => void): () => void {
  const pass = (message: unknown) => listener(message as Measurement);
  measurements.subscribe(pass);
  return () => void measurements.unsubscribe(pass);
}
