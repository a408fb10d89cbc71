import type { ReactNode } from 'react';
import { setVisitor, useVisitor, visitorNames, type Visitor } from '../visitor';

/** Changes the user. Nothing is cleared by hand, because the system's `scope` follows the visitor. */
export function VisitorSwitch(): ReactNode {
  const current = useVisitor();

  return (
    <div className="filters visitors" role="group" aria-label="Visitor">
      {(Object.keys(visitorNames) as Visitor[]).map((visitor) => (
        <button key={visitor} aria-pressed={visitor === current} onClick={() => setVisitor(visitor)}>
          {visitorNames[visitor]}
        </button>
      ))}
    </div>
  );
}
