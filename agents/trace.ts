import type { TraceStep } from '../src/feedback/feedback.ts';

/** Records the steps of one answer, which "How I got this" shows. They hold queries, so they never go to the log. */
export function createTrace() {
  const steps: TraceStep[] = [];
  return {
    steps,
    add: (step: string, detail: string) => void steps.push({ step, detail, ms: 0 }),
    has: (step: string) => steps.some((entry) => entry.step === step),

    /** Starts timing a step. The returned function records it, and returns how many milliseconds it took. */
    startSpan(step: string): (detail: string) => number {
      const start = performance.now();
      return (detail) => {
        const ms = Math.round(performance.now() - start);
        steps.push({ step, detail, ms });
        return ms;
      };
    },
  };
}

export type Trace = ReturnType<typeof createTrace>;
