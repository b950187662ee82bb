/** The app's script. */
import { start } from '../../report/client/start.ts';
import { App } from './app.tsx';

start(App);
