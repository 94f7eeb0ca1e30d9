export interface Finding {
  check: string;
  /** A warning is a risk that the operator may have chosen, or something that could not be tested. */
  status: 'ok' | 'warning' | 'failed';
  detail: string;
  mend?: string;
}

export const SEE_CONFIG = '"tollgate envoy-config" and "tollgate mesh-config" print configs that work.';

/** The three ways in which one check can end. */
export function findings(check: string) {
  return {
    ok: (detail: string): Finding => ({ check, status: 'ok', detail }),
    warning: (detail: string, mend: string): Finding => ({ check, status: 'warning', detail, mend }),
    failed: (detail: string, mend: string): Finding => ({ check, status: 'failed', detail, mend }),
  };
}
