export { EspalierError } from '../src/errors.ts';
