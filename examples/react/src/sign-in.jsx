import { Button, Input, Label } from '@asteby/metacore-ui/primitives'
import { signIn } from './session.js'

/** @param {{ problem?: string }} props `problem` says why the last token did not work. */
export function SignIn({ problem }) {
  return (
    <form
      className="mx-auto mt-32 grid max-w-sm gap-3 px-4"
      action={(form) => signIn(String(form.get('token')).trim())}
    >
      <h1 className="text-2xl font-bold">Metacore</h1>
      <p className="text-muted-foreground text-sm">
        Paste the token that <code>go run ./examples/host</code> prints.
      </p>
      <Label htmlFor="token">Token</Label>
      <Input id="token" name="token" autoComplete="off" spellCheck={false} required autoFocus />
      {problem && (
        <p role="alert" className="text-destructive text-sm">
          {problem}
        </p>
      )}
      <Button type="submit">Sign in</Button>
    </form>
  )
}
