import { bracket } from './spans.ts';
import { child, elements, isOn, setting, textContent, type XmlElement } from './xml.ts';

/** An Office Math (OMML) equation as it would be typed on one line, such as "(a+b)/2" or "x^2". */
export function equationText(element: XmlElement | undefined): string {
  if (!element) return '';
  const part = (name: string) => equationText(child(element, name));
  const script = (mark: string, name: string) => {
    const text = part(name);
    return text.trim() && mark + bracket(text);
  };
  const all = (name?: string) => elements(element, name).map(equationText);
  const properties = child(element, `${element.name}Pr`);
  switch (element.name) {
    case 't':
      return textContent(element);
    case 'del':
    case 'moveFrom':
      return '';
    case 'r': {
      const formats = elements(element, 'rPr').flatMap((format) => elements(format));
      return formats.some((format) => /^(vanish|d?strike)$/.test(format.name) && isOn(format)) ? '' : all('t').join('');
    }
    case 'f':
      // The spaces keep "1" before a half from reading as "11/2".
      return setting(properties, 'type') === 'noBar'
        ? `${part('num')} over ${part('den')}`
        : ` ${bracket(part('num'))}/${bracket(part('den'))} `;
    case 'sSup':
    case 'sSub':
    case 'sSubSup':
      return `${part('e')}${script('_', 'sub')}${script('^', 'sup')} `;
    case 'sPre':
      return ` ${script('_', 'sub')}${script('^', 'sup')} ${part('e')}`;
    case 'limLow':
    case 'limUpp':
      return `${part('e')}${script(element.name === 'limLow' ? '_' : '^', 'lim')} `;
    case 'nary':
      return `${setting(properties, 'chr') ?? '∫'}${script('_', 'sub')}${script('^', 'sup')} ${part('e')}`;
    case 'rad': {
      const [degree, radicand] = [part('deg').trim(), bracket(part('e'))];
      return degree ? `${radicand}^(1/${bracket(degree)})` : `√${radicand} `;
    }
    case 'd': {
      const inside = all('e').join(setting(properties, 'sepChr') ?? '|');
      return `${setting(properties, 'begChr') ?? '('}${inside.trim()}${setting(properties, 'endChr') ?? ')'}`;
    }
    case 'func':
      return ` ${part('fName')} ${part('e')}`;
    case 'acc':
      return part('e') + (setting(properties, 'chr') ?? '\u0302');
    case 'm':
      return all('mr').join('; ');
    case 'mr':
      return all('e').join(', ');
    case 'eqArr':
      return all('e').join('; ');
    case 'oMathPara':
      return ` ${all('oMath').join('; ')} `;
    default:
      return all().join('');
  }
}
