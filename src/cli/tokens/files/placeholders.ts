// A file may hold a stand-in that another program fills in, or that its reader is meant to replace. Taken as it
// stands, that would make a secret that anyone can guess.

const NAME = String.raw`[A-Za-z_][\w.-]{2,}`;

/** Marks around the whole text, with anything between them. */
const WRAPPED = [/^[$#%@]?\{.*\}#?$/s, /^[$%]\(.*\)s?$/s, /^(<.*>|\$?\[.*\]|\(.*\)|`.*`)$/s, /^%%?[\w.:()-]+%%?$/];

/** Marks around a name, anywhere in the text. A random key with symbols hardly ever spells these. */
const EMBEDDED = [
  /\{\{.*\}\}|\{%.*%\}|<%.*%>/s,
  new RegExp(String.raw`[$#%]\{${NAME}([:?+=|][^}]*)?\}|\$\(${NAME}( [^)]*)?\)|\(\(${NAME}\)\)`),
  /<[a-z][a-z_ -]{2,}>|<[A-Z][A-Z_ -]{2,}>|\{[a-z][a-z_]{2,}\}|\{[A-Z][A-Z_]{2,}\}|%[A-Z][A-Z_]{3,}%|%env\(/,
  /\$[A-Z]{2,}\d*_[A-Z]{2,}|(^|[-_.:/= ])\$[A-Z]{3,}($|[-_.:/ $])/,
];

/** Where a secret is kept, or its encrypted form. */
const REFERENCES = [
  /^(ref\+)?[a-z][a-z\d+-]+:\/\//i,
  /^(\{?vault|\$?env|file|ssm|secretref):|^arn:aws[\w-]*:|^projects\/[^/]+\/secrets\//i,
  /^(process\.env|os\.environ|os\.getenv|env|var|secrets)[.[(/][\w"']*[a-z_]{3}[\w"']*[\])]?$/i,
  /^(ENC[[(]|\{cipher\}|\$ANSIBLE_VAULT;|@Microsoft\.KeyVault\()/,
];

/** What samples say, and what a page shows in place of a secret. */
const STAND_INS = [
  /(^|[^a-z\d])(your|(change|replace)[_ -]?(me|this|with|it)|placeholder|redacted|todo|fixme)($|[^a-z\d])/i,
  /^your[a-z]*(key|token|secret)|(key|token|secret)[_ -]?(goes[_ -]?)?here$|^changeme/i,
  /^([A-Z][A-Z\d]{0,11}_)+(API)?(KEY|TOKEN|SECRET)$/,
  /(^|[_-])x{8,}$|^x{4,}(-x{4,})+$|\*{4}|[•…]|\.{3}/i,
];

/** `WEB`, `web`, `K8S` or `webAPIKey2`, as against random letters. */
const WORD =
  /^([A-Z]*|[a-z]*|[A-Z]+\d[A-Z]+|[a-z]+\d[a-z]+|[A-Za-z]?[a-z]{2,}([A-Z][a-z]{2,}|API|JWT|KEY|ID)*)\d{0,4}$/;

/** A name after a dollar sign, or between two marks. A random key may have those marks too. */
function isVariable(text: string): boolean {
  const name = /^\$\$?([A-Za-z_][\w.$-]*)$/.exec(text)?.[1] ?? /^(@@?|##?|__|!)([A-Za-z][\w.-]*)\1$/.exec(text)?.[2];
  return name?.split(/[_.$-]/).every((part) => WORD.test(part)) ?? false;
}

/** Longer text is no secret and no id, and is refused as such. */
const LONGEST = 512;

/** Whether it is the syntax of a template or a variable. */
export function isTemplate(text: string): boolean {
  if (text.length > LONGEST) return false;
  return isVariable(text) || [...WRAPPED, ...EMBEDDED].some((form) => form.test(text));
}

export function isPlaceholder(secret: string): boolean {
  const bare = secret.replace(/^(["'])(.*)\1$/s, '$2');
  return isTemplate(bare) || (bare.length <= LONGEST && [...REFERENCES, ...STAND_INS].some((form) => form.test(bare)));
}

/** Ends a sentence about a key. It never quotes the key, which could be a real one after all. */
export const IS_PLACEHOLDER =
  'is a placeholder; put the secret itself there. If this is the secret, write its fingerprint: "sha256:" and its SHA-256 in hex';
