version: "2"

run:
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - durationcheck
    - errorlint
    - gocritic
    - intrange
    - lll
    - misspell
    - nilerr
    - nolintlint
    - revive
    - testifylint
    - thelper
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    lll:
      line-length: 140
      tab-width: 4
    misspell:
      locale: UK
      mode: restricted # comments only: the standard library's names are American
    nolintlint:
      require-explanation: true
      require-specific: true
    testifylint:
      disable:
        - require-error # several assertions about one error are meant to report together
    thelper:
      test:
        begin: false # synctest.Test and table cases take a *testing.T without being helpers
  exclusions:
    presets:
      - std-error-handling

formatters:
  enable:
    - gofmt
    - goimports

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
