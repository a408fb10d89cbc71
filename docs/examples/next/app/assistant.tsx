'use client';

import { isError, isInit, isPending } from 'statewire';
import { useAskAssistant } from '@/shelter/hooks';

export function Assistant() {
  const [reply, ask, , stop] = useAskAssistant({ reduce: (text: string = '', chunk) => text + chunk.text });
  return (
    <section>
      <h2>Ask the matchmaker</h2>
      {isPending(reply) ? (
        <button onClick={stop}>Stop</button>
      ) : (
        <button onClick={() => ask({ message: 'Which rabbit would suit me?' })}>Ask</button>
      )}
      <blockquote>{isInit(reply) ? null : isError(reply) ? reply.previous : reply.data}</blockquote>
    </section>
  );
}
