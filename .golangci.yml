version: "2"

run:
  tests: true
  build-tags: [browser, docker, release, sites, foreign]

linters:
  default: standard
  enable:
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - exhaustive
    - gocheckcompilerdirectives
    - gocognit
    - gocritic
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    # Imports point downwards only. docs/architecture.md has the layers.
    depguard:
      rules:
        inner:
          files: ['**/internal/**', '!**/cmd/**', '!$test']
          deny:
            - {pkg: eigentrace$, desc: the public package is above internal}
            - {pkg: github.com/spf13, desc: flags belong to cmd}
        public:
          files: ['${config-path}/*.go', '!$test']
          deny:
            - {pkg: github.com/spf13, desc: flags belong to cmd}
        platform:
          files: ['**/internal/platform/**', '!$test']
          list-mode: lax
          allow: [eigentrace/internal/platform]
          deny:
            - {pkg: eigentrace, desc: platform is the lowest layer}
        mathematics:
          files:
            - '**/internal/{linalg,tensor,tracer,perron,dedup,search}/**'
            - '**/internal/proof/{interval,enclosure,certify,prove}/**'
            - '!$test'
          list-mode: lax
          allow:
            - eigentrace/internal/dedup
            - eigentrace/internal/linalg
            - eigentrace/internal/messages
            - eigentrace/internal/perron
            - eigentrace/internal/platform/blocks
            - eigentrace/internal/platform/simd
            - eigentrace/internal/proof
            - eigentrace/internal/search
            - eigentrace/internal/tensor
            - eigentrace/internal/tracer
          deny:
            - {pkg: eigentrace, desc: mathematics and plans know nothing of the layers above}
            - {pkg: os, desc: mathematics and plans do no I/O}
            - {pkg: net, desc: mathematics and plans do no I/O}
            - {pkg: log, desc: mathematics and plans do no I/O}
            - {pkg: github.com/nats-io, desc: mathematics and plans do no I/O}
        transport:
          files: ['**/internal/{messages,journal,cluster}/**', '!$test']
          list-mode: lax
          allow: [eigentrace/internal/messages, eigentrace/internal/platform]
          deny:
            - {pkg: eigentrace, desc: the bodies of tasks and records are opaque here}
        files:
          files: ['**/internal/{input,output,result}/**', '!$test']
          list-mode: lax
          allow:
            - eigentrace/internal/input
            - eigentrace/internal/linalg
            - eigentrace/internal/output
            - eigentrace/internal/perron/method
            - eigentrace/internal/result
            - eigentrace/internal/tensor
          deny:
            - {pkg: eigentrace, desc: readers and writers solve nothing}
    errcheck:
      # A message that cannot be printed has nowhere else to go.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    exhaustive:
      default-signifies-exhaustive: true
    gocognit:
      min-complexity: 30
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    generated: strict
    rules:
      # Closing what was only read loses nothing. Writers check Close by hand.
      - linters: [errcheck]
        source: '^\s*defer \S+\.Close\(\)'

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
