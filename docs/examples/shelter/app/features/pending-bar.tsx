import type { ReactNode } from 'react';
import { isPending } from 'statewire';
import { useCentralPendingState } from 'statewire/react';

/** One bar for every request. It fills when there are bytes to count, and drifts when there are none. */
export function PendingBar(): ReactNode {
  const state = useCentralPendingState();
  if (!isPending(state)) return null;
  const { progress } = state;
  const share = progress?.total ? progress.loaded / progress.total : undefined;
  return <progress className="pending-bar" aria-label="Talking to the shelter" value={share} />;
}
