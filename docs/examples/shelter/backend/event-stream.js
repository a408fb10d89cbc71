/** Takes a reply over from Fastify and sends server-sent events on it. */
export function openEventStream(reply) {
  reply.hijack();
  const response = reply.raw;
  response.writeHead(200, {
    ...reply.getHeaders(),
    'content-type': 'text/event-stream',
    'cache-control': 'no-store',
  });
  response.flushHeaders();
  return {
    send: (data, id) => response.write(`${id ? `id: ${id}\n` : ''}data: ${JSON.stringify(data)}\n\n`),
    end: () => response.end(),
    isOpen: () => !response.destroyed,
    onClose: (listener) => response.once('close', listener),
  };
}
