// A filter that runs only for some requests. Wrapping it directly would work too, but Envoy would then build it for
// every request, only to skip it.

import { HELD_PATH_HEADER, METADATA_NAMESPACE } from '../contract.ts';
import { typed } from './filters.ts';

export function composite(matcher: object) {
  return typed('envoy.extensions.common.matching.v3.ExtensionWithMatcher', {
    extension_config: {
      name: 'composite',
      typed_config: typed('envoy.extensions.filters.http.composite.v3.Composite', {}),
    },
    xds_matcher: matcher,
  });
}

export function runs(name: string, settings: object): object {
  const filter = { name, typed_config: settings };
  const typed_config = typed('envoy.extensions.filters.http.composite.v3.ExecuteFilterAction', {
    typed_config: filter,
  });
  return { action: { name: 'run', typed_config } };
}

export function replyHeaderMatches(name: string, header_name: string, regex: string): object {
  const input = { name, typed_config: typed('envoy.type.matcher.v3.HttpResponseHeaderMatchInput', { header_name }) };
  return { single_predicate: { input, value_match: { safe_regex: { google_re2: {}, regex } } } };
}

/** Matches one key of the metadata that Check has answered with. */
export function verdictMatches(key: string, name: string, matcher: object): object {
  const input = typed('envoy.extensions.matching.common_inputs.network.v3.DynamicMetadataInput', {
    filter: METADATA_NAMESPACE,
    path: [{ key }],
  });
  const typed_config = typed('envoy.extensions.matching.input_matchers.metadata.v3.Metadata', matcher);
  return {
    single_predicate: { input: { name: 'verdict', typed_config: input }, custom_match: { name, typed_config } },
  };
}

export const verdictLacks = (key: string) =>
  verdictMatches(key, 'is_absent', { value: { present_match: true }, invert: true });

export function ifPathIsHeld(run: object): object {
  const typed_config = typed('envoy.type.matcher.v3.HttpRequestHeaderMatchInput', { header_name: HELD_PATH_HEADER });
  const predicate = { single_predicate: { input: { name: 'held', typed_config }, value_match: { prefix: '/' } } };
  return { matcher_list: { matchers: [{ predicate, on_match: run }] } };
}
