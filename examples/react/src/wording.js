import i18next from 'i18next'
import { initReactI18next } from 'react-i18next'

// Without these the client shows a bare key, or Spanish.
const translation = {
  common: { actions: 'Actions', cancel: 'Cancel', close: 'Close' },
  datatable: {
    asc: 'Sort ascending',
    desc: 'Sort descending',
    hide: 'Hide column',
    view: 'View',
    edit: 'Edit',
    delete: 'Delete',
    columns: 'Columns',
    readOnly: 'Read only',
    rows_per_page: 'Page size',
    page_x_of_y: 'Page {{current}} of {{total}}',
    go_page: 'Page {{page}}',
    go_first_page: 'To the first page',
    go_previous_page: 'To the previous page',
    go_next_page: 'To the next page',
    go_last_page: 'To the last page',
  },
  dynamic: {
    create_success: 'Created',
    update_success: 'Saved',
    delete_success: 'Deleted',
    load_error: 'The record could not be loaded',
    save_error: 'The record could not be saved',
    delete_error: 'The record could not be deleted',
    validation_failed: 'Check the marked fields',
    forbidden_title: 'No permission',
    forbidden_hint: 'Your role may not read these records.',
  },
}

// React escapes values itself.
i18next.use(initReactI18next).init({ lng: 'en', resources: { en: { translation } }, interpolation: { escapeValue: false } })
