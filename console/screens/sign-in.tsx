import { call } from '../api.ts';
import { Field, Form } from '../parts/form.tsx';
import { Heading } from '../parts/layout.tsx';

export function SignIn({ notice, onSignedIn }: { notice: string | undefined; onSignedIn(): void }) {
  return (
    <main class="gate card stack">
      <img src="icon.svg" alt="" width={40} height={40} />
      <Heading title="Sign in" />
      {notice && (
        <p class="notice" role="alert">
          {notice}
        </p>
      )}
      <Form submit="Sign in" onSubmit={({ secret }) => call('POST', 'session', { secret }).then(onSignedIn)}>
        <Field
          name="secret"
          label="Admin secret"
          type="password"
          hint="TOLLGATE_ADMIN_TOKEN, or a token from: tollgate tokens create --admin"
        />
      </Form>
    </main>
  );
}
