// The parts of Vite that the plugin uses. They are declared here so that Vite is not a dependency, even for types.

export interface Logger {
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
}

export interface ResolvedConfig {
  readonly root: string;
  readonly command: string;
  readonly logger: Logger;
}

/** The messages that show and clear Vite's error overlay. */
export type HotMessage =
  | { type: 'error'; err: { message: string; stack: string; plugin: string } }
  | { type: 'update'; updates: never[] };

export interface DevServer {
  /** `server.watch` is `null` where nothing is watched, as in `vitest run`. */
  readonly config: ResolvedConfig & { readonly server: { readonly watch?: unknown } };
  readonly ws: {
    readonly clients: { readonly size: number };
    send(message: HotMessage): void;
    on(event: 'connection', listener: () => void): void;
  };
}

export interface BuildContext {
  readonly meta: { readonly watchMode: boolean };
  addWatchFile(path: string): void;
}

/** What `statewire()` returns. It is assignable to Vite's own `Plugin` type. */
export interface VitePlugin {
  readonly name: string;
  configResolved(config: ResolvedConfig): void;
  configureServer(server: DevServer): Promise<void>;
  buildStart(this: BuildContext): Promise<void>;
  buildEnd(): Promise<void>;
}
