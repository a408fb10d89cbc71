import type { ReactNode } from 'react';
import { isPending } from 'statewire';
import { useGetCertificateDownload } from '../api';

/** Saves the response under the name that the server gives it, and then returns to `init`. */
export function CertificateDownload({ petId }: { petId: number }): ReactNode {
  const [state, download, , cancel] = useGetCertificateDownload();

  return (
    <section className="panel errand" aria-labelledby="certificate-title">
      <h2 id="certificate-title">Certificate</h2>
      <p>Proof of good character, signed with a paw.</p>
      <button onClick={() => (isPending(state) ? cancel() : download({ petId }))}>
        {isPending(state) ? 'Cancel download' : 'Download'}
      </button>
    </section>
  );
}
