import { Hono } from 'hono';
import { createSystem } from 'statewire';
import { createLearner } from 'statewire/learn';
import { registryFile } from 'statewire/learn/node';
import { expectTypeOf } from 'vitest';

const learner = createLearner({ store: registryFile() });
createSystem({ plugins: [learner.plugin] });

const app = new Hono().use(learner.middleware);
expectTypeOf(learner.wrap(app.fetch)).toEqualTypeOf(app.fetch);

declare function GET(
  request: Request & { nextUrl: URL },
  context: { params: Promise<{ id: string }> },
): Promise<Response>;
expectTypeOf(learner.wrap(GET)).toEqualTypeOf(GET);

learner.wrap((request) => {
  expectTypeOf(request).toEqualTypeOf<Request>();
  return Response.json({});
});
