import { useRef, type ReactNode } from 'react';
import type { System } from 'statewire';
import { useSystem } from 'statewire/react';

async function connect(system: System): Promise<() => void> {
  const [{ createBrowserInspector }, { attachInspector }] = await Promise.all([
    import('@statelyai/inspect'),
    import('statewire/inspect'),
  ]);
  return attachInspector(system, createBrowserInspector({ maxDeferredEvents: 5000 }).inspect);
}

/** Opens Stately's hosted viewer on the running system. It gets copies of the actors, without secrets. */
export function InspectorButton(): ReactNode {
  const system = useSystem();
  const detach = useRef<() => void>(undefined);

  async function open(): Promise<void> {
    detach.current?.();
    detach.current = await connect(system);
  }

  return <button onClick={open}>Stately inspector</button>;
}
