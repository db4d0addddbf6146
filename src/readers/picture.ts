import type { Content } from './types.ts';

/** The first bytes of PNG, JPEG, TIFF and WebP files, in hexadecimal. */
const SIGNATURE = /^(89504e47|ffd8ff|49492a00|4d4d002a|52494646.{8}57454250)/;

/** A picture has no text until OCR reads it. It is checked first, because tesseract takes any other file for a list of paths. */
export function readPicture(bytes: Buffer): Content {
  if (!SIGNATURE.test(bytes.toString('hex', 0, 12))) throw new Error('it is corrupt, or not a picture');
  return { blocks: [], scannedPages: [1] };
}
