/** @import { TableMetadata } from '@asteby/metacore-runtime-react' */
import { DynamicCRUDPage, useApi } from '@asteby/metacore-runtime-react'
import { Button } from '@asteby/metacore-ui/primitives'
import { useQuery } from '@tanstack/react-query'
import { Link, createRootRoute, createRoute, createRouter, useParams } from '@tanstack/react-router'
import { isAxiosError } from 'axios'
import { signOut } from './session.js'
import { SignIn } from './sign-in.jsx'

/** The path names the model. The query belongs to the client's table, which keeps its filters there. */
export function newRouter() {
  const root = createRootRoute()
  const page = createRoute({ getParentRoute: () => root, path: '/{-$model}', component: Models })
  return createRouter({ routeTree: root.addChildren([page]) })
}

function Models() {
  /** @type {{ model?: string }} */
  const { model } = useParams({ strict: false })
  const api = useApi()
  const { data: tables, error } = useQuery({
    queryKey: ['tables'],
    /** @returns {Promise<Record<string, TableMetadata>>} */
    queryFn: async () => (await api.get('/metadata/all')).data.data.tables,
    retry: false,
  })
  if (!tables) return error && <SignIn problem={explain(error)} />

  return (
    <div className="flex h-dvh">
      <nav aria-label="Models" className="bg-muted flex w-48 shrink-0 flex-col gap-1 overflow-y-auto border-r p-3">
        <p className="px-3 py-4 text-lg font-bold">Metacore</p>
        {Object.entries(tables).map(([name, table]) => (
          <Link
            key={name}
            to="/{-$model}"
            params={{ model: name }}
            className="hover:bg-background aria-[current]:bg-background rounded-md px-3 py-2 text-sm aria-[current]:font-semibold"
          >
            {table.title}
          </Link>
        ))}
        <Button variant="outline" className="mt-auto" onClick={signOut}>
          Sign out
        </Button>
      </nav>
      <main className="@container/content min-w-0 flex-1">
        {model && Object.hasOwn(tables, model) ? (
          // The table has its own two buttons, and only its export knows the filters.
          <DynamicCRUDPage key={model} model={model} hideExport hideImport />
        ) : (
          <p className="text-muted-foreground p-8">Choose a model.</p>
        )}
      </main>
    </div>
  )
}

/**
 * @param {Error} error
 * @returns {string} The server's own message, if it gave one.
 */
function explain(error) {
  return (isAxiosError(error) && error.response?.data?.message) || `The host did not answer: ${error.message}`
}
