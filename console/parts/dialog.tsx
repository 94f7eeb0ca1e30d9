import type { ComponentChildren } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Session } from '../api.ts';
import { useMay } from '../session.ts';
import { Form, type Values } from './form.tsx';

interface DialogProps {
  title: string;
  onClose(): void;
  /** For what cannot be shown again. */
  ignoresEscape?: boolean;
  children?: ComponentChildren;
}

/** The browser's own, which holds the focus, closes on Escape, and gives the focus back. */
export function Dialog({ title, onClose, ignoresEscape, children }: DialogProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const [opener, shown] = [document.activeElement as HTMLElement | null, dialog.current];
    shown?.showModal();
    return () => {
      shown?.close();
      opener?.focus();
    };
  }, []);
  // A form that is being sent may come back with a secret.
  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Escape' && (ignoresEscape || dialog.current?.querySelector('form[aria-busy=true]')))
      event.preventDefault();
  }
  return (
    <dialog ref={dialog} aria-labelledby={id} onCancel={onClose} onKeyDown={onKeyDown}>
      <h2 id={id}>{title}</h2>
      {children}
    </dialog>
  );
}

interface ActionProps {
  label: string;
  look?: 'primary' | 'danger';
  /** The least role that may do it, if that is not an admin. */
  needs?: Session['role'] | undefined;
  children(close: () => void): ComponentChildren;
}

/** A button that opens a dialog. */
export function Action({ label, look, needs = 'admin', children }: ActionProps) {
  const [isOpen, setOpen] = useState(false);
  if (!useMay(needs)) return null;
  return (
    <>
      <button type="button" class={look === 'danger' ? 'risky' : look} onClick={() => setOpen(true)}>
        {label}
      </button>
      {isOpen && children(() => setOpen(false))}
    </>
  );
}

interface AskProps extends Pick<ActionProps, 'needs'> {
  label: string;
  /** The question, which names what is at stake. */
  title: string;
  isDestructive?: boolean;
  onConfirm(values: Values): Promise<unknown>;
  children: ComponentChildren;
}

export function Ask({ label, title, isDestructive, needs, onConfirm, children }: AskProps) {
  return (
    <Action label={label} needs={needs} look={isDestructive ? 'danger' : undefined}>
      {(close) => (
        <Dialog title={title} onClose={close}>
          <Form
            submit={label}
            isDestructive={isDestructive}
            onCancel={close}
            onSubmit={(values) => onConfirm(values).then(close)}
          >
            {children}
          </Form>
        </Dialog>
      )}
    </Action>
  );
}

export function NewSecret({ secret, onClose }: { secret: string; onClose(): void }) {
  const [note, setNote] = useState('');
  const shown = useRef<HTMLElement>(null);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(secret);
      setNote('Copied.');
    } catch {
      // There is no clipboard on plain HTTP, except on this machine.
      if (shown.current) getSelection()?.selectAllChildren(shown.current);
      setNote('It is selected. Copy it with your keyboard.');
    }
  }
  return (
    <Dialog title="Copy the secret now" onClose={onClose} ignoresEscape>
      <div class="stack">
        <p>Tollgate keeps only its fingerprint, so it cannot be shown again.</p>
        <code class="secret" ref={shown}>
          {secret}
        </code>
        <div class="actions">
          <span class="hint" role="status">
            {note}
          </span>
          <button type="button" class="primary" onClick={copy}>
            Copy
          </button>
          <button type="button" onClick={onClose}>
            Done
          </button>
        </div>
      </div>
    </Dialog>
  );
}
