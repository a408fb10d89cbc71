'use client';

import { match } from 'statewire';
import { useGetCertificateDownload, useUploadPhoto } from '@/shelter/hooks';

export function Papers({ petId }: { petId: number }) {
  const [photo, upload] = useUploadPhoto({ key: `pet:${petId}` });
  const [, download] = useGetCertificateDownload();
  return (
    <>
      <label>
        Photo{' '}
        <input
          type="file"
          onChange={({ target }) => target.files?.[0] && upload({ file: target.files[0] }, { petId })}
        />
      </label>
      <p role="status">
        {match(photo, {
          init: () => null,
          pending: ({ progress }) => <progress value={progress?.loaded} max={progress?.total} />,
          success: ({ data }) => `Stored ${data.size} bytes, SHA-256 ${data.sha256}`,
          error: ({ error }) => error.message,
        })}
      </p>
      <button onClick={() => download({ petId })}>Download the certificate</button>
    </>
  );
}
