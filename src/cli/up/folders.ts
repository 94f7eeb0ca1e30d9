import { homedir } from 'node:os';
import { join } from 'node:path';

function folder(variable: string, onMac: string, elsewhere: string): string {
  return join(process.env[variable] || join(homedir(), process.platform === 'darwin' ? onMac : elsewhere), 'tollgate');
}

/** Downloaded programs. Safe to delete. */
export const cacheFolder = () => folder('XDG_CACHE_HOME', 'Library/Caches', '.cache');

/** The tokens of the embedded store. */
export const dataFolder = () => folder('XDG_DATA_HOME', 'Library/Application Support', '.local/share');
