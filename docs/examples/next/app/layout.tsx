import Link from 'next/link';
import type { ReactNode } from 'react';
import { StatewireProvider } from 'statewire/react';
import './style.css';

export const metadata = { title: 'Second Spring', icons: 'data:,' };

export default function Layout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <body>
        <header>
          <Link href="/">Second Spring</Link>
        </header>
        <StatewireProvider configs={{ default: { proxy: '/api/statewire' } }}>
          <main>{children}</main>
        </StatewireProvider>
      </body>
    </html>
  );
}
