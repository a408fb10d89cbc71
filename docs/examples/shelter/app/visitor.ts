import { useSyncExternalStore } from 'react';

export const visitorNames = { ada: 'Ada', ben: 'Ben' };

export type Visitor = keyof typeof visitorNames;

const storageKey = 'shelter-visitor';
const listeners = new Set<() => void>();
let current: Visitor = localStorage.getItem(storageKey) === 'ben' ? 'ben' : 'ada';

/** Who is using this tab. It stands in for the session of an app with a real log-in. */
export const getVisitor = (): Visitor => current;

export function setVisitor(visitor: Visitor): void {
  current = visitor;
  localStorage.setItem(storageKey, visitor);
  for (const listener of listeners) listener();
}

export function onVisitorChange(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const useVisitor = (): Visitor => useSyncExternalStore(onVisitorChange, getVisitor);
