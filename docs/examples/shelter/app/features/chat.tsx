import { useState, type ReactNode } from 'react';
import { isPending, match } from 'statewire';
import { useAskAssistant } from '../api';

const suggestions = ['A calm cat', 'A playful dog', 'A rabbit'];

/** A streamed reply: `reduce` gathers the chunks, and `cancel` closes the socket but keeps the words so far. */
export function Chat(): ReactNode {
  const [question, setQuestion] = useState('');
  const [reply, send, , stop] = useAskAssistant({
    reduce: (text: string = '', chunk) => text + chunk.text,
  });

  function ask(message: string): void {
    setQuestion(message);
    send({ message });
  }

  return (
    <section className="panel chat" aria-labelledby="chat-title">
      <h2 id="chat-title">Ask the matchmaker</h2>
      <div role="log" aria-label="Conversation" aria-busy={isPending(reply)}>
        {question && <p className="bubble mine">{question}</p>}
        <p className="bubble">
          {match(reply, {
            init: () => 'Tell me who you are hoping for, and I will see who is hoping for you.',
            pending: ({ data }) => <span className="typing">{data}</span>,
            success: ({ data }) => data,
            error: ({ previous, error }) => (
              <>
                {previous}
                <em>{error.code === 'ABORTED' ? 'Stopped.' : 'Cut off.'}</em>
              </>
            ),
          })}
        </p>
      </div>
      <div className="suggestions">
        {suggestions.map((suggestion) => (
          <button key={suggestion} onClick={() => ask(suggestion)}>
            {suggestion}
          </button>
        ))}
      </div>
      <form className="row" action={(form) => ask(String(form.get('message')))}>
        <input
          name="message"
          aria-label="Your question"
          placeholder="A quiet dog…"
          maxLength={500}
          required
        />
        {isPending(reply) ? (
          <button key="stop" type="button" onClick={stop}>
            Stop
          </button>
        ) : (
          <button className="primary">Ask</button>
        )}
      </form>
    </section>
  );
}
