'use client';

import Link from 'next/link';
import { match } from 'statewire';
import { useQuery } from 'statewire/react';
import { listPets } from '@/shelter/operations';

export function Rabbits() {
  const [rabbits, refetch] = useQuery(listPets, { params: { species: 'rabbit', limit: 50 } });
  return (
    <section>
      <h1>Rabbits</h1>
      {match(rabbits, {
        success: ({ data }) => (
          <ul>
            {data.items.map(({ id, name }) => (
              <li key={id}>
                <Link href={`/pets/${id}`} prefetch={false}>
                  {name}
                </Link>
              </li>
            ))}
          </ul>
        ),
        error: ({ error }) => <p role="alert">{error.message}</p>,
        _: () => <p>Loading…</p>,
      })}
      <button onClick={() => refetch()}>Refresh</button>
    </section>
  );
}
