import { decodeHTML } from 'entities';
import { oneLine } from '../../text/text.ts';
import { decodeTextFile } from '../text.ts';
import type { Content } from '../types.ts';

/** Words of one speaker, and when they are shown. */
interface Speech {
  startSeconds: number;
  endSeconds: number;
  speaker?: string;
  /** A dash or `>>` marks a change of speaker without naming them. */
  isNewTurn?: boolean;
  text: string;
}

/** A stretch ends with the first sentence after this time or this pause, or mid-sentence if there are no full stops. */
const STRETCH_SECONDS = 30;
const PAUSE_SECONDS = 5;
const MAX_STRETCH_SECONDS = 60;
/** Rolling captions follow each other with no gap. After a longer one, the same words were really said again. */
const MAX_ROLLING_GAP_SECONDS = 0.05;

const TIME = String.raw`(?:\d{1,3}:)?\d\d?:\d\d?(?:[.,]\d{1,3})?`;
const TIMING = new RegExp(String.raw`^[ \t]*(${TIME})[ \t]*-->[ \t]*(${TIME}).*$`, 'm');
const STYLING = /<\/?(?:[biuvc]|font|lang|ruby|rt)(?:[ .][^<>]*)?>|<[\d:.]+>|\{\\[^{}]*\}/gi;
const VOICE = /^<v(?:\.[^\s<>]*)? ([^<>]+)>/;
/** A name before a colon, as Zoom writes speakers: up to four capitalised words. */
const NAME = /^(\p{Lu}[\p{L}.'’-]{0,30}(?: [\p{Lu}\d(][\p{L}\d.'’/)-]{0,30}){0,3}): /u;

/** WebVTT and SubRip (SRT), as one line for each stretch of speech: "[01:05] Ana: We ship in June." */
export function readSubtitles(bytes: Buffer): Content {
  const text = decodeTextFile(bytes);
  const cues = parseCues(text);
  if (cues.length === 0 && text.trim() && !/^\s*WEBVTT/.test(text)) throw new Error('it holds no timed subtitles');
  return {
    blocks: joinStretches(withoutRepeats(cues)).map(({ startSeconds, speaker, text }) => ({
      kind: 'text',
      text: `[${formatTime(startSeconds)}] ${speaker ? `${speaker}: ` : ''}${text}`,
    })),
  };
}

const parseTime = (time: string) =>
  time.split(':').reduce((seconds, part) => seconds * 60 + Number(part.replace(',', '.')), 0);

function formatTime(seconds: number): string {
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) =>
    String(Math.floor(part)).padStart(2, '0'),
  );
  return parts.slice(seconds < 3600 ? 1 : 0).join(':');
}

/** The lines of each cue. What follows the cue's blank line is a note, a style or the next cue's name. */
function parseCues(text: string): Speech[][] {
  const [, ...parts] = text.split(TIMING);
  const cues: Speech[][] = [];
  for (let i = 0; i < parts.length; i += 3) {
    const [start = '', end = '', rest = ''] = parts.slice(i, i + 3);
    // Some files leave out the blank line before the next cue's number, and YouTube starts a cue with a line of one space.
    const shownAndNotes = i + 3 < parts.length ? rest.replace(/\n\d+[ \t]*\n$/, '') : rest;
    const [payload = ''] = shownAndNotes.replace(/^\n[ \t]+\n/, '\n').split(/\n[ \t]*\n/);
    let speaker: string | undefined;
    const lines = payload.split(/\n|(?=<v[ .])/).map((line): Speech => {
      const shown = oneLine(decodeHTML(line.replace(STYLING, '')));
      const words = shown.replace(/^(?:-(?!\d)|>>) ?/, '');
      const voice = VOICE.exec(line.trim())?.[1];
      const name = voice ? undefined : NAME.exec(words);
      speaker = voice ? oneLine(decodeHTML(voice)) : (name?.[1] ?? speaker);
      const times = { startSeconds: parseTime(start), endSeconds: parseTime(end) };
      return { ...times, speaker, isNewTurn: words !== shown, text: words.slice(name?.[0].length) };
    });
    cues.push(lines.filter((line) => line.text));
  }
  return cues;
}

/** Live captions repeat the line before as they scroll, or show one line again as it grows. */
function withoutRepeats(cues: Speech[][]): Speech[] {
  return cues.flatMap((lines, i) => {
    const last = cues[i - 1]?.at(-1);
    if (!last || (lines[0]?.startSeconds ?? 0) - last.endSeconds > MAX_ROLLING_GAP_SECONDS) return lines;
    const repeat = lines.findIndex(
      ({ speaker, text }) => speaker === last.speaker && `${text} `.startsWith(`${last.text} `),
    );
    const line = lines[repeat];
    const scrolled = cues[i - 1]?.slice(-1 - repeat, -1) ?? [];
    if (!line || lines.slice(0, repeat).some(({ text }, j) => text !== scrolled[j]?.text)) return lines;
    const added = { ...line, isNewTurn: false, text: line.text.slice(last.text.length).trim() };
    return [added, ...lines.slice(repeat + 1)].filter(({ text }) => text);
  });
}

function joinStretches(lines: Speech[]): Speech[] {
  const stretches: Speech[] = [];
  for (const [i, line] of lines.entries()) {
    const open = stretches.at(-1);
    if (open && continues(open, lines[i - 1] as Speech, line)) open.text += ` ${line.text}`;
    else stretches.push({ ...line });
  }
  return stretches;
}

function continues(stretch: Speech, previous: Speech, line: Speech): boolean {
  const endsSentence = /[.!?。！？]["”')]?$/.test(previous.text);
  // Some files name a speaker only on the first cue of a sentence.
  const isSameSpeaker = line.speaker === stretch.speaker || (!line.speaker && !endsSentence);
  const seconds = line.startSeconds - stretch.startSeconds;
  if (line.isNewTurn || !isSameSpeaker || seconds >= MAX_STRETCH_SECONDS) return false;
  return !endsSentence || (seconds < STRETCH_SECONDS && line.startSeconds - previous.endSeconds < PAUSE_SECONDS);
}
