import { createSystem } from 'statewire';
import { getCertificate, getPet, useUploadPhoto } from './api';

const system = createSystem({
  configs: {
    default: { credentials: 'include', requestInterceptor: (request) => request.headers.set('a', 'b') },
  },
});

export const size: number = (await system.call(getCertificate)).unwrap().size;
// @ts-expect-error A name is a string.
export const name: number = (await system.call(getPet, { id: 'rex' })).unwrap().name;
export const useUpload = (file: Blob) => useUploadPhoto()[1]({ file, caption: '' });
