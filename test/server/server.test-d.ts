import { match } from 'statewire';
import { createServerFunction } from 'statewire/next';
import {
  createProxyHandler,
  createServerSystem,
  prefetch,
  serializeError,
  type ServerOptions,
} from 'statewire/server';
import { expectTypeOf } from 'vitest';
import * as operations from '../support/pets.js';

const { addPet, getPet, listPets } = operations;
const options: ServerOptions = { configs: { pets: { auth: async () => 'token' } } };

const get = createServerFunction(getPet, options);
expectTypeOf(
  (await get({ petId: 1 }, { cache: 'no-store', next: { tags: ['a'] } })).data,
).toEqualTypeOf<operations.Pet>();
// @ts-expect-error the params are required
await get();

const added = await createServerFunction(addPet)({ name: 'Miso' });
if (added.status === 201) expectTypeOf(added.data).toEqualTypeOf<operations.Pet>();

const system = createServerSystem(options);
expectTypeOf((await prefetch(system, listPets)).unwrap()).toEqualTypeOf<operations.Pet[]>();
// @ts-expect-error the params are required
await prefetch(system, getPet, { key: 'one' });

expectTypeOf(
  createProxyHandler({ ...options, operations, authorize: ({ operation }) => operation === getPet }),
).toEqualTypeOf<(request: Request) => Promise<Response>>();

const failed = await system.call(addPet, { name: 'Miso' });
if (!failed.ok) {
  const error = serializeError(failed.error);
  if (error.type === 'http' && error.status === 409) expectTypeOf(error.body.holder).toEqualTypeOf<number>();
  match(error, { network: ({ reason }) => reason, _: ({ message }) => message });
  // @ts-expect-error it is plain data
  error.toJSON();
}
