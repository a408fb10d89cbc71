import { acceptStatus, allStates, createSystem, defineOperation, mapState, unwrapOr, type System } from 'statewire';
import { StatewireProvider, useInfiniteQuery, useMutation, useMutationState, useQueries } from 'statewire/react';
import { fromOperation } from 'statewire/xstate';
import { createActor, toPromise } from 'xstate';
import { importBooks, listBooks, shelveBook, State } from './library/index.js';

const getGreeting = defineOperation({ id: 'getGreeting', run: ({ name }: { name: string }) => `Hello, ${name}` });

export function Library({ system }: { system: System }) {
  return (
    <StatewireProvider system={system}>
      <Books />
    </StatewireProvider>
  );
}

function Books() {
  const [list, , , , { fetchPreviousPage }] = useInfiniteQuery(listBooks, {
    nextPage: (_, { index }) => ({ page: index + 1 }),
    previousPage: (_, { index }) => index > 0 && { page: index - 1 },
    maxPages: 1,
  });
  const [greeting] = useQueries([{ operation: getGreeting, params: { name: 'Ann' } }]);
  const [, shelve] = useMutation(shelveBook, {
    awaitRefetch: true,
    serial: true,
    optimistic: (update, { body }) => update(listBooks, {}, (books) => [...books, { title: body.title, state: body.state, subjects: [] }], { keep: true }),
  });
  const titles = mapState(list, ({ pages }) => pages.flat().map(({ title }) => title));
  const book = { title: 'Emma', state: State.OnShelf, subjects: [] };
  return (
    <p onClick={() => shelve(book, { name: 'shelves/1' }).then(fetchPreviousPage)}>
      {`${unwrapOr(titles, []).join()} ${allStates([titles, greeting]).state} ${useMutationState(shelveBook).length}`}
    </p>
  );
}

export async function run(baseURL: string) {
  const system = createSystem({ configs: { default: { baseURL, scope: 'ann', maxResponseSize: 10_000 } } });
  const books = (await system.call(listBooks, { filter: { ids: [1, 2] } })).unwrap();
  const book = { title: 'Emma', state: State.Lent, subjects: [] };
  const shelving = fromOperation(system, acceptStatus(shelveBook, 404), { result: true });
  const shelved = await toPromise(createActor(shelving, { input: { params: { name: 'shelves/1' }, body: book } }).start());
  await system.call(importBooks, [book]);
  const greeting = (await system.query(getGreeting, { name: 'Ann' })).unwrap();
  return { books, status: shelved.status, isAccepted: shelved.ok, greeting };
}
