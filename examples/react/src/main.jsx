import { ApiProvider } from '@asteby/metacore-runtime-react'
import { QueryClient, QueryClientProvider } from '@tanstack/react-query'
import { RouterProvider } from '@tanstack/react-router'
import axios from 'axios'
import { createRoot } from 'react-dom/client'
import { Toaster } from 'sonner'
import { newRouter } from './models.jsx'
import { currentToken, tokenInAddress } from './session.js'
import { SignIn } from './sign-in.jsx'
import './style.css'
import './wording.js'

const token = currentToken()

// A new fragment alone does not load the page again.
addEventListener('hashchange', () => {
  if (tokenInAddress()) location.reload()
})

createRoot(/** @type {HTMLElement} */ (document.getElementById('app'))).render(
  token ? (
    <ApiProvider client={axios.create({ baseURL: '/api', headers: { Authorization: `Bearer ${token}` } })}>
      <QueryClientProvider client={new QueryClient()}>
        <RouterProvider router={newRouter()} />
        <Toaster position="bottom-center" />
      </QueryClientProvider>
    </ApiProvider>
  ) : (
    <SignIn />
  ),
)
