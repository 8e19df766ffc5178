// For `node --require`: prints the process's peak memory as it exits.
import { peakMegabytes } from '../measure.js';

process.on('exit', () => console.log('peak', peakMegabytes()));
