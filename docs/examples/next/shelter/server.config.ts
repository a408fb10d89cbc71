import 'server-only';
import { headers } from 'next/headers';
import type { ServerOptions } from 'statewire/server';

// The upstream's URL is in SHELTER_API_URL.
export const options: ServerOptions = {
  configs: {
    shelter: {
      auth: () => process.env.SHELTER_TOKEN,
      headers: async () => ({ 'accept-language': (await headers()).get('accept-language') }),
    },
  },
};
