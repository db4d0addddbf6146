import { setImmediate } from 'node:timers/promises';
import { type getDocumentProxy, getResolvedPDFJS } from 'unpdf';
import { addFieldValues, addLinkAddresses, parseAnnotations, strikeOutLines } from './annotations.ts';
import { type Operation, type Resources, traceDrawing } from './drawing.ts';
import { type Matrix, multiply } from './geometry.ts';
import type { Font } from './glyphs.ts';
import { pageLines } from './layout.ts';
import type { PageLines } from './margins.ts';
import { isScanned, mayBeScanned } from './scans.ts';
import { visibleGlyphs } from './visible.ts';

export type PdfDocument = Awaited<ReturnType<typeof getDocumentProxy>>;
type PdfPage = Awaited<ReturnType<PdfDocument['getPage']>>;

export interface Page extends PageLines {
  isScanned: boolean;
}

/** The lines that a person sees on a page, with its form values and link addresses. A scan has only what was typed onto it. */
export async function readPage(page: PdfPage, isLayerVisible: Resources['isLayerVisible']): Promise<Page> {
  const { width, height, transform } = page.getViewport({ scale: 1 });
  const bounds = { x: 0, y: 0, width, height };
  // The viewport turns the page upright, but counts `y` downwards.
  const matrix: Matrix = multiply([1, 0, 0, -1, 0, height], transform);
  const operations = await listOperations(page);
  const drawing = traceDrawing(operations, matrix, { fonts: await loadFonts(page, operations), isLayerVisible });
  const annotations = parseAnnotations(await page.getAnnotations(), matrix);
  page.cleanup();

  const glyphs = visibleGlyphs(drawing, bounds, strikeOutLines(annotations));
  if (isScanned(glyphs, drawing, bounds)) return { lines: [], height, isScanned: true };
  addLinkAddresses(glyphs, annotations);
  return {
    lines: pageLines(addFieldValues(glyphs, annotations)),
    height,
    isScanned: mayBeScanned(glyphs, drawing, bounds),
  };
}

async function listOperations(page: PdfPage): Promise<Operation[]> {
  const { OPS, AnnotationMode } = await getResolvedPDFJS();
  const names = new Map<unknown, string>(Object.entries(OPS).map(([name, code]) => [code, name]));
  const { fnArray, argsArray } = await page.getOperatorList({ annotationMode: AnnotationMode.DISABLE });
  return fnArray.flatMap((code, i): Operation[] => {
    const args = argsArray[i] ?? [];
    // A path that only clips draws nothing, and a graphics state matters only where it sets the font.
    if (code === OPS.constructPath && args[0] === OPS.endPath) return [];
    if (code !== OPS.setGState) return [[names.get(code) ?? '', args]];
    return (args[0] as Operation[]).filter(([key]) => key === 'Font').map(([, font]) => ['setFont', font]);
  });
}

async function loadFonts(page: PdfPage, operations: Operation[]): Promise<Map<unknown, Font>> {
  // Fonts arrive within a turn of the event loop. Waiting for each would never end for one that failed.
  await setImmediate();
  const fonts = new Map<unknown, Font>();
  for (const [name, [id]] of operations) {
    if (name !== 'setFont' || fonts.has(id)) continue;
    const loaded: Font | undefined = page.commonObjs.has(String(id)) ? page.commonObjs.get(String(id)) : undefined;
    // PDF.js decodes each property anew whenever it is read.
    const { name: fontName, bold, vertical, isType3Font, fontMatrix, bbox } = loaded ?? {};
    fonts.set(id, { name: fontName, bold, vertical, isType3Font, fontMatrix, bbox });
  }
  return fonts;
}
