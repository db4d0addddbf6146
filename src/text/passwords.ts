const HIDDEN = '(password hidden)';
/** The end of a name such as DB_PASSWORD, and not the start of one such as passwordless. */
const LABEL = String.raw`(?:(?<!\d)pass(?:word|wd|phrase|code|wort)|kennwort|_pass|(?<![a-z])pwd?|secret(?=["']?\s?[:=]))`;

/** Where a password stands in a URL, a command line and a header. Whatever stands there is one. */
const SLOT = new RegExp(
  [
    String.raw`(?<=\w://[^\s:/@]{0,64}:)[^\s/]+(?=@)`,
    String.raw`(?<=\bcurl\b.{0,300}\s(?:-u|--user)[ =]["']?[^\s:]{1,64}:)(?!\(password )[^\s"']+`,
    String.raw`(?<=\b(?:mysql|mariadb)\w*\b.{0,300}\s-p)[^\s(]\S{3,}`,
    String.raw`(?<=[Aa]uthorization["']?[:,]?\s?["']?Basic )[A-Za-z\d+/]{4,}=*`,
  ].join('|'),
  'g',
);

/** A label, what joins it to its value, and the value: quoted, or one word without the sentence's punctuation. */
const LABELLED = new RegExp(
  String.raw`(${LABEL}(?: (?:for|of|on)(?: [\w.-]+){1,4}?(?= (?:is|was|to) |:))?)` +
    String.raw`([*_"']{0,2}(?: ?[:=]\*{0,2} ?| (?:is|was|to):? | )\**)` +
    String.raw`(?!hidden\)|["'\x60]?\(password )(?:(["'\x60])(.{1,100}?)\3|([^\s"'\x60*(]\S*?)(?=[*"']*[?.,)]?(?:\s|$)))`,
  'gi',
);

/** In running text, a password is told from a word by its digits or symbols. A name such as SHA-256 is none. */
const looksLikePassword = (word: string) =>
  word.length >= 6 &&
  /\d|[!#$%&*+^~@].|\p{Ll}\p{Lu}.*\p{Lu}/u.test(word) &&
  !/^https?:|^[A-Z]+\d*-[a-z\d]+$/.test(word);

/** Masks the passwords in a message. It goes by what introduces them, so one that stands alone passes. */
export const maskPasswords = (text: string) =>
  text
    .replace(SLOT, HIDDEN)
    .replace(LABELLED, (match, label, joint, quote = '', quoted, word = '', at: number, whole: string) => {
      const endsLine = /^\S?(\n|$)/.test(whole.slice(at + match.length, at + match.length + 2));
      const isAssigned = joint.includes('=') || (joint.includes(':') && (quoted || (endsLine && word.length >= 6)));
      return isAssigned || looksLikePassword(quoted ?? word) ? label + joint + quote + HIDDEN + quote : match;
    });
