import type { Method } from '../../src/method/contracts.ts';
import { orderSearch } from './order-search.ts';

export const searchMethods: readonly Method[] = [{ ...orderSearch, name: 'auto' }, orderSearch];
