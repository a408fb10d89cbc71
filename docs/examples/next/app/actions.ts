'use server';

import { revalidatePath } from 'next/cache';
import { isRequestError } from 'statewire';
import { addPet } from '@/shelter/server';

export async function admit(_: string, form: FormData) {
  try {
    const { data: pet } = await addPet({ name: String(form.get('name')), species: 'rabbit', age: 1 });
    revalidatePath('/');
    return `${pet.name} has moved in.`;
  } catch (error) {
    if (isRequestError(error)) return error.message;
    throw error;
  }
}
