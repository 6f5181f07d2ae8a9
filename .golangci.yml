version: "2"
run:
  build-tags: [integration]
linters:
  default: standard
  enable: [copyloopvar, errorlint, misspell, nolintlint, unconvert, usestdlibvars]
  settings:
    errcheck:
      exclude-functions: # Flush reports their errors
        - (*bufio.Writer).Write
        - (*bufio.Writer).WriteByte
        - (*bufio.Writer).WriteString
    misspell:
      ignore-rules: [electon, modle] # typed on purpose, to test suggestions
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
