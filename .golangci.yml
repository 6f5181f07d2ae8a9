version: "2"
run:
  build-tags: [integration]
linters:
  default: standard
  enable: [copyloopvar, errorlint, misspell, nolintlint, unconvert, usestdlibvars]
  settings:
    misspell:
      ignore-rules: [electon, modle] # typed on purpose, to test suggestions
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
