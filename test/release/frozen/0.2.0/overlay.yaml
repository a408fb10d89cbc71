overlay: 1.1.0
info: { title: Corrections, version: '1' }
actions:
  - target: $.components.schemas.Book.required[?@ == 'year']
    remove: true
