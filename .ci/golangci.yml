version: "2"
run:
  tests: true
  allow-parallel-runners: true
linters:
  default: standard
  enable: [bodyclose, copyloopvar, depguard, errorlint, intrange, nilerr, nolintlint, revive, unconvert, unparam, usetesting]
  exclusions:
    presets: [std-error-handling]
  settings:
    # Imports point one way, as docs/architecture.md draws them. Tests may import anything.
    # A package is matched by its prefix, or whole with "$". The longer match wins.
    depguard:
      rules:
        product:
          files: ["!$test", "!**/internal/dev/**", "!**/natstest/*.go"]
          deny:
            - {pkg: uplens/internal/dev/, desc: it is for tests and tools}
            - {pkg: uplens/internal/probe/fleet/natstest, desc: it is for tests}
        internal:
          files: ["!$test", "**/internal/**", "!**/internal/dev/**"]
          deny:
            - {pkg: uplens/session, desc: it is built on the internal packages}
            - {pkg: uplens/tui$, desc: it is built on the internal packages}
        decoders:
          files: ["!$test", "**/layers/*.go", "**/dissect/*.go", "**/stats/*.go"]
          list-mode: lax
          allow: [uplens/layers, uplens/internal/analysis/codec]
          deny:
            - {pkg: uplens/, desc: a program that only decodes must not link the checker}
        sys:
          files: ["!$test", "**/internal/sys/**"]
          list-mode: lax
          allow: [uplens/internal/sys/]
          deny:
            - {pkg: uplens/, desc: sys knows nothing of captures}
        input:
          files: ["!$test", "**/internal/input/**"]
          list-mode: lax
          allow: [uplens/internal/input/, uplens/internal/sys/, uplens/layers]
          deny:
            - {pkg: uplens/, desc: input comes before the analysis}
        analysis:
          files: ["!$test", "**/internal/analysis/**"]
          list-mode: lax
          allow:
            - uplens/dissect
            - uplens/internal/analysis/
            - uplens/internal/input/
            - uplens/internal/report$
            - uplens/internal/report/diagnosis # for MarkEffects, which comes before the gate
            - uplens/internal/report/words # findings are worded as the reports are
            - uplens/internal/sys/
            - uplens/layers
            - uplens/stats
          deny:
            - {pkg: uplens/, desc: "the analysis fills in the report's schema, and knows nothing that comes after"}
        facts:
          files:
            - "!$test"
            - "**/internal/analysis/bearer/**"
            - "**/internal/analysis/codec/**"
            - "**/internal/analysis/media/**"
            - "**/internal/analysis/path/**"
            - "**/internal/analysis/route/**"
            - "**/internal/analysis/signal/**"
            - "**/internal/analysis/track/**"
            - "**/internal/analysis/vantage/**"
          deny:
            - {pkg: uplens/internal/analysis/rule, desc: "these packages state facts, and the engine takes them to the rules"}
        report:
          files: ["!$test", "**/internal/report/**"]
          deny:
            - {pkg: uplens/internal/check, desc: it is built on the report}
            - {pkg: uplens/internal/probe/, desc: it is built on the report}
            - {pkg: uplens/internal/view/, desc: it is built on the report}
        view:
          files: ["!$test", "**/internal/view/**", "**/tui/**"]
          deny:
            - {pkg: uplens/internal/probe/, desc: views and the probe stand side by side}
        probe:
          files: ["!$test", "**/internal/probe/**"]
          deny:
            - {pkg: uplens/internal/view/, desc: views and the probe stand side by side}
        library:
          files: ["!$test", "**/session/*.go", "**/internal/check/**"]
          deny:
            - {pkg: uplens/internal/probe/, desc: a program that only checks must not link NATS and Prometheus}
            - {pkg: uplens/tui, desc: a program that only checks must not link the UI}
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
