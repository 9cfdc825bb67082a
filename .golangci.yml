version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - intrange
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    revive:
      rules:
        - name: context-as-argument
        - name: error-naming
        - name: error-strings
        - name: exported
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: unexported-return
        - name: var-naming
  exclusions:
    rules:
      - linters: [staticcheck] # these are deprecated for other modules
        text: only for the packages of this module
      - linters: [staticcheck] # deprecated names must keep working
        path: _test\.go
        text: SA1019
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
