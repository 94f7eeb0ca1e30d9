/** The APIs whose languages are known exactly. Any other is read as whichever common language would reach the most fields. */
export const SYNTAXES = ['meilisearch', 'typesense'] as const;
export type Syntax = (typeof SYNTAXES)[number];

/** What a parameter's value says about fields. */
export interface Mentions {
  /** Each must be visible. */
  fields: string[];
  /** Text that is more likely a value. It must not be a restricted field's path, but no allow list need name it. */
  suspects: string[];
  /** It has syntax that we do not know, and so could read any field. */
  isUnread?: boolean;
}

export const UNREAD: Mentions = { fields: [], suspects: [], isUnread: true };

export function allOf(parts: readonly Mentions[]): Mentions {
  return {
    fields: parts.flatMap(({ fields }) => fields),
    suspects: parts.flatMap(({ suspects }) => suspects),
    isUnread: parts.some(({ isUnread }) => isUnread),
  };
}

export const unquoted = (text: string) => text.trim().replace(/^(["'`])(.*)\1$/s, '$2');

export const isName = (text: string) => text !== '' && !/^[-+\d.\s[\]]*$/.test(text);

/** What Typesense takes after a place or a vector. */
export const SEARCH_OPTIONS =
  /^(radius|exclude_radius|exact_filter_radius|precision|k|id|distance_threshold|flat_search_cutoff)$/;
