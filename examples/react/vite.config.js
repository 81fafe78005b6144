import tailwindcss from '@tailwindcss/vite'
import { defineConfig } from 'vite'

export default defineConfig({
  plugins: [tailwindcss()],
  // `vite preview` uses this proxy too.
  server: { proxy: { '/api/': `http://${process.env.METACORE_ADDR || '127.0.0.1:8080'}` } },
  build: {
    // The client brings every Lucide icon, since metadata may name any.
    chunkSizeWarningLimit: 3000,
    // Dependencies say "use client", which means nothing without server components.
    rolldownOptions: { checks: { moduleLevelDirective: false } },
  },
})
