const CODE = /(^[ \t]*```[\s\S]*?(?:^[ \t]*```|$(?![\s\S]))|`[^`\n]+`)/m;

/** Applies `change` to everything but code, in which `rows[1]` is no citation and `8080` is no claim. */
export function outsideCode(text: string, change: (prose: string) => string): string {
  const code: string[] = [];
  const held = text.replaceAll('\ue000', '').replace(new RegExp(CODE, 'gm'), (match) => {
    code.push(match);
    return '\ue000';
  });
  return change(held).replaceAll('\ue000', () => code.shift() ?? '');
}
