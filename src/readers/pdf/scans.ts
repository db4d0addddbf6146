import type { Drawing } from './drawing.ts';
import type { Box, Run } from './geometry.ts';

const MIN_SCAN_SHARE = 0.4;
const MIN_PICTURE_SHARE = 0.05;
/** A page without glyphs but with this many shapes has had its text turned into outlines. */
const MIN_OUTLINES = 30;
const MAX_STAMP_GLYPHS = 200;
const MAX_STAMP_SIZE_PT = 14;
const STAMP_MARGIN_SHARE = 0.1;

const pictureShare = (pictures: Box[], page: Box) =>
  pictures.reduce((sum, { width, height }) => sum + width * height, 0) / (page.width * page.height);

export const isCoveredByPictures = (pictures: Box[], page: Box) => pictureShare(pictures, page) > MIN_SCAN_SHARE;

/** Whether only OCR can read a page: it shows pictures and at most a stamp, or its fonts do not name their letters. */
export function isScanned(glyphs: Run[], { pictures, shapes }: Drawing, page: Box): boolean {
  const inked = glyphs.filter(({ text }) => text.trim());
  if (inked.length === 0) return pictureShare(pictures, page) > MIN_PICTURE_SHARE || shapes.length >= MIN_OUTLINES;
  if (inked.filter(({ text }) => /[\p{Cc}\p{Co}\ufffd]/u.test(text)).length > inked.length / 2) return true;
  const isStamp = ({ y, height, angle }: Run) =>
    angle % 90 !== 0 ||
    (angle === 0 && height <= MAX_STAMP_SIZE_PT && Math.min(y, page.height - y) < page.height * STAMP_MARGIN_SHARE);
  return isCoveredByPictures(pictures, page) && inked.length <= MAX_STAMP_GLYPHS && inked.every(isStamp);
}

/** Whether a page with a little typed text may be a scan all the same, as a signed contract is. Slides with a background are wider than high. */
export const mayBeScanned = (glyphs: Run[], { pictures }: Drawing, page: Box) =>
  page.height > page.width && isCoveredByPictures(pictures, page) && glyphs.length <= MAX_STAMP_GLYPHS;
