import { type Box, IDENTITY, type Matrix, multiply, type Run, transformRect } from './geometry.ts';
import { type Font, placeGlyphs, type Shown, type TextState } from './glyphs.ts';

/** One of PDF.js's drawing operations, by name, with its arguments. */
export type Operation = [name: string, args: unknown[]];

/** What a page draws, in the order in which it does so. */
export interface Drawing {
  glyphs: Run[];
  /** Glyphs that are drawn without ink, as OCR programs lay them over a scan. */
  invisible: Set<Run>;
  /** The bounds of each line and shape. */
  shapes: Box[];
  pictures: Box[];
}

export interface Resources {
  fonts: Map<unknown, Font>;
  isLayerVisible(layer: unknown): boolean;
}

interface State extends TextState {
  matrix: Matrix;
  leading: number;
  lineWidth: number;
  renderingMode: number;
}

const NUMBER_SETTERS: Record<string, Exclude<keyof State, 'font' | 'matrix'>> = {
  setCharSpacing: 'charSpacing',
  setWordSpacing: 'wordSpacing',
  setTextRise: 'rise',
  setLeading: 'leading',
  setLineWidth: 'lineWidth',
  setTextRenderingMode: 'renderingMode',
};
const INVISIBLE_MODE = 3;
const MIN_PICTURE_AREA_PT2 = 1000;

/**
 * Follows a page's operations to find where each glyph, shape and picture lands. PDF.js's own text content joins glyphs
 * into runs, in which it is too late to tell which are struck out, drawn twice, linked or part of one ligature.
 */
export function traceDrawing(operations: Operation[], pageMatrix: Matrix, resources: Resources): Drawing {
  const drawing: Drawing = { glyphs: [], invisible: new Set(), shapes: [], pictures: [] };
  const unset = { fontSize: 0, charSpacing: 0, wordSpacing: 0, rise: 0, leading: 0, renderingMode: 0 };
  let state: State = { ...unset, matrix: pageMatrix, font: {}, horizontalScale: 1, lineWidth: 1 };
  const saved: State[] = [];
  const layersVisible: boolean[] = [];
  let lineMatrix = IDENTITY;
  let textMatrix = IDENTITY;

  const startLine = (from: Matrix, by: ArrayLike<number>) => {
    lineMatrix = multiply(from, by);
    textMatrix = lineMatrix;
  };
  const setFont = ([id, size]: unknown[]) => {
    state.font = resources.fonts.get(id) ?? {};
    state.fontSize = size as number;
  };

  function showText(shown: Shown[]): void {
    const { glyphs, move } = placeGlyphs(shown, state, multiply(state.matrix, textMatrix));
    textMatrix = multiply(textMatrix, move);
    if (layersVisible.at(-1) === false) return;
    for (const glyph of glyphs) {
      drawing.glyphs.push(glyph);
      if (state.renderingMode === INVISIBLE_MODE) drawing.invisible.add(glyph);
    }
  }

  function addShape([x1 = 0, y1 = 0, x2 = 0, y2 = 0]: Float32Array): void {
    const halfStroke = y1 === y2 ? state.lineWidth / 2 : 0;
    drawing.shapes.push(transformRect(state.matrix, [x1, y1 - halfStroke, x2, y2 + halfStroke]));
  }

  for (const [i, [name, args]] of operations.entries()) {
    const [first = 0, second = 0] = args as number[];
    const setter = NUMBER_SETTERS[name];
    if (setter) state[setter] = first;
    switch (name) {
      case 'save':
      case 'paintFormXObjectBegin':
        saved.push({ ...state });
        if (args[0]) state.matrix = multiply(state.matrix, args[0] as Matrix);
        break;
      case 'restore':
      case 'paintFormXObjectEnd':
        state = saved.pop() ?? state;
        break;
      case 'transform': {
        state.matrix = multiply(state.matrix, args as Matrix);
        // Pictures are not decoded, so their operations are missing. Each fills the unit square, stretched to its size.
        const square = transformRect(state.matrix, [0, 0, 1, 1]);
        const isFinal = operations[i + 1]?.[0] !== 'transform';
        if (isFinal && square.width * square.height > MIN_PICTURE_AREA_PT2) drawing.pictures.push(square);
        break;
      }
      case 'constructPath':
        if (args[2] && layersVisible.at(-1) !== false) addShape(args[2] as Float32Array);
        break;
      case 'beginMarkedContent':
      case 'beginMarkedContentProps':
        layersVisible.push(layersVisible.at(-1) !== false && (args[0] !== 'OC' || resources.isLayerVisible(args[1])));
        break;
      case 'endMarkedContent':
        layersVisible.pop();
        break;
      case 'setFont':
        setFont(args);
        break;
      case 'setHScale':
        state.horizontalScale = first / 100;
        break;
      case 'beginText':
      case 'setTextMatrix':
        startLine(IDENTITY, (args[0] as Matrix | undefined) ?? IDENTITY);
        break;
      case 'setLeadingMoveText':
      case 'moveText':
        if (name === 'setLeadingMoveText') state.leading = -second;
        startLine(lineMatrix, [1, 0, 0, 1, first, second]);
        break;
      case 'nextLine':
        startLine(lineMatrix, [1, 0, 0, 1, 0, -state.leading]);
        break;
      case 'showText':
        showText(args[0] as Shown[]);
    }
  }
  return drawing;
}
