import type { ReactNode } from 'react';
import { useMutationState } from 'statewire/react';
import { addPet } from '../api';

/** The arrivals that are not in the list yet. They stay here after their form has closed, as it does offline. */
export function Arrivals(): ReactNode {
  const arrivals = useMutationState(addPet, { state: 'pending' });
  if (arrivals.length === 0) return null;

  return (
    <ul className="row arrivals" aria-label="Arrivals">
      {arrivals.map(({ id, input }) => (
        <li key={id} className="badge pending">
          {input.body.name} is on the way in
        </li>
      ))}
    </ul>
  );
}
