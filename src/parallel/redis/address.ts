/** Reads the address of a Redis server. The client gets the parts, so it cannot read the address another way. */
import { EspalierError } from '#src/errors.ts';

export interface RedisAddress {
  readonly host: string;
  readonly port: number;
  readonly db: number;
  readonly username?: string;
  readonly password?: string;
  /** 4 or 6, to use only that version of IP. */
  readonly family?: number;
  /** Present for `rediss://`. A server with several certificates picks one by `servername`. */
  readonly tls?: { readonly servername?: string };
}

const DEFAULT_PORT = 6379;
const PARAMETERS = ['db', 'username', 'password', 'family'];
/** The credentials reach to the last `@`, so a password may hold any character. */
const PARTS = new RegExp(`^(rediss?)://(?:((?:(?!\\?(?:${PARAMETERS.join('|')})=).)*)@)?(.*)$`, 'is');

export function parseAddress(text: string): RedisAddress {
  const [, scheme, credentials = '', rest] = PARTS.exec(text.trim()) ?? [];
  const url = scheme && URL.canParse(`redis://${rest}`) ? new URL(`redis://${rest}`) : undefined;
  if (!url?.hostname || url.username || url.password || url.hash)
    throw refusal('must look like redis://host:6379, or rediss://user:password@host:6380/0');
  const query = url.searchParams;
  if ([...query.keys()].some((key) => !PARAMETERS.includes(key)))
    throw refusal(`takes only these after its "?": ${PARAMETERS.join(', ')}`);
  const db = url.pathname.slice(1) || query.get('db') || '0';
  if (!/^\d{1,9}$/.test(db)) throw refusal('may end in the number of a database, as in redis://host:6379/2');

  const host = url.hostname.replace(/^\[|\]$/g, '');
  const isNumeric = /^[\d.]+$|:/.test(host);
  const [username, password = ''] = credentials.split(/:(.*)/s);
  return {
    host,
    port: url.port ? Number(url.port) : DEFAULT_PORT,
    db: Number(db),
    username: decode(username) || query.get('username') || undefined,
    password: decode(password) || query.get('password') || undefined,
    ...(query.has('family') && { family: Number(query.get('family')) }),
    ...(scheme.toLowerCase() === 'rediss' && { tls: isNumeric ? {} : { servername: host } }),
  };
}

/** For messages: without the credentials. */
export function describeAddress({ host, port, db, tls }: RedisAddress): string {
  return `${tls ? 'rediss' : 'redis'}://${host.includes(':') ? `[${host}]` : host}:${port}${db ? `/${db}` : ''}`;
}

/** Text that is not valid percent-encoding, such as `100%sure`, means itself. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** It never repeats the address, which may hold a password anywhere. */
function refusal(rule: string): EspalierError {
  return new EspalierError('bad-option', `The address of Redis ${rule}.`);
}
