import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'

const markupSinks = ['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map((property) => ({ property, message: 'Build elements with h().' }))

export default defineConfig(js.configs.recommended, {
  files: ['web/**/*.js'],
  languageOptions: { globals: globals.browser },
  rules: { eqeqeq: ['error', 'smart'], 'no-shadow': 'error', 'prefer-const': 'error', 'no-restricted-properties': ['error', ...markupSinks] },
})
