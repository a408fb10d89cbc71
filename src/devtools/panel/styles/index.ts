import { chartStyles } from '../../chart/chart-styles.js';
import { tones } from '../../theme.js';
import { dataStyles } from './data.js';
import { detailStyles } from './detail.js';
import { frameStyles } from './frame.js';
import { listStyles } from './list.js';

export const styles: string = tones + frameStyles + listStyles + detailStyles + dataStyles + chartStyles;
