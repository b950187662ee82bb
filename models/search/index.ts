import type { Method } from '#src/method/contracts.ts';
import { auto } from './auto/auto.ts';
import { orderSearch } from './order-search.ts';

export const searchMethods: readonly Method[] = [auto, orderSearch];
