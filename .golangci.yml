version: "2"
run:
  tests: true
  timeout: 20m
linters:
  default: standard
  enable:
    - bodyclose
    - errorlint
    - misspell
    - nilerr
    - rowserrcheck
    - unconvert
  exclusions:
    presets:
      - std-error-handling
    rules:
      # These names are deprecated for users; eegdb itself is built on them.
      - linters: [staticcheck]
        text: 'SA1019: .*(eegdb itself writes|eegdb\.Open|the view cohort|use Check)'
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
