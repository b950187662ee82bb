/** The report's script. */
import { Report } from '../components/report.tsx';
import { start } from './start.ts';

start(Report);
