import {
  acceptStatus,
  defineOperation,
  unchecked,
  type CallResult,
  type DataOf,
  type ErrorOf,
  type ParamsOf,
} from 'statewire';
import { expectTypeOf } from 'vitest';

type Pet = { name: string };
type Missing = { reason: string };
type Outage = { until: number };

const getPet = defineOperation({
  method: 'GET',
  path: '/pets/{petId}',
  responses: {
    200: unchecked<Pet>(),
    404: unchecked<Missing>(),
    409: unchecked<string>(),
    '5XX': unchecked<Outage>(),
  },
});

const findPet = acceptStatus(getPet, 404);
expectTypeOf<DataOf<typeof findPet>>().toEqualTypeOf<Pet | Missing>();
expectTypeOf<ParamsOf<typeof findPet>>().toEqualTypeOf<ParamsOf<typeof getPet>>();
expectTypeOf<
  Extract<CallResult<typeof findPet>, { ok: true; status: 404 }>['data']
>().toEqualTypeOf<Missing>();
expectTypeOf<Extract<ErrorOf<typeof findPet>, { status: 409 }>['body']>().toEqualTypeOf<string>();

const several = acceptStatus(getPet, [404, 503]);
expectTypeOf<DataOf<typeof several>>().toEqualTypeOf<Pet | Missing | Outage | undefined>();

const undeclared = acceptStatus(getPet, 410);
expectTypeOf<DataOf<typeof undeclared>>().toBeUnknown();

const orNull = acceptStatus(getPet, 410, { discardBody: true });
expectTypeOf<DataOf<typeof orNull>>().toEqualTypeOf<Pet | null>();

const undescribed = acceptStatus(defineOperation({ method: 'GET', path: '/' }), 404, { discardBody: true });
expectTypeOf<DataOf<typeof undescribed>>().toBeUnknown();
