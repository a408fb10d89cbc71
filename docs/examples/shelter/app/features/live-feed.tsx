import { useState, type ReactNode } from 'react';
import { match } from 'statewire';
import { useWatchEvents, type ShelterEvent } from '../api';

/** A stream that never ends. When it is cut, the hook reconnects and asks for the events that it missed. */
export function LiveFeed(): ReactNode {
  const [events, setEvents] = useState<ShelterEvent[]>([]);
  const [feed] = useWatchEvents({
    fetchOnMount: true,
    onChunk: (event) => setEvents((earlier) => [event, ...earlier].slice(0, 6)),
    reconnect: { limit: Infinity, maxDelay: 3000 },
  });

  const [tone, connection] = match(feed, {
    pending: ({ attempt, streaming }) =>
      attempt
        ? ['pending', `Reconnecting, try ${attempt}`]
        : streaming
          ? ['available', 'Live']
          : ['', 'Connecting'],
    _: () => ['', 'Off air'],
  });

  return (
    <section className="panel feed" aria-labelledby="feed-title">
      <header>
        <h2 id="feed-title">Around the shelter</h2>
        <span className={`badge ${tone}`} role="status">
          {connection}
        </span>
      </header>
      <ol>
        {events.map(({ id, text }) => (
          <li key={id}>{text}</li>
        ))}
      </ol>
    </section>
  );
}
