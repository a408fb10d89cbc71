import { notFound } from 'next/navigation';
import { getPetById } from '@/shelter/server';
import { Papers } from './papers';

// This page has nothing to show before it has the pet, so it waits instead of streaming into a fallback.
export const instant = false;

export default async function PetPage({ params }: { params: Promise<{ id: string }> }) {
  const petId = Number((await params).id);
  const { data: pet } = await getPetById({ petId }).catch((error) => {
    if (error.code === 'NOT_FOUND' || error.type === 'request-validation') notFound();
    throw error;
  });

  return (
    <>
      <h1>{pet.name}</h1>
      <p>{pet.bio}</p>
      <Papers petId={petId} />
    </>
  );
}
