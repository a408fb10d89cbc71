'use client';

import { useActionState } from 'react';
import { admit } from './actions';

export function Admit() {
  const [message, action, isPending] = useActionState(admit, '');
  return (
    <form action={action}>
      <h2>Admit a rabbit</h2>
      <input name="name" aria-label="Name" required />
      <button disabled={isPending}>Admit</button>
      <p role="status">{message}</p>
    </form>
  );
}
