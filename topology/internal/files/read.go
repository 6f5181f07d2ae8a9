package files

import (
	"fmt"
	"io"
	"reflect"
)

// readFile decodes and parses a file, and puts its name before the warnings and any error.
func readFile[T any](r io.Reader, name string, parse func(source) (T, []string, error)) (result T, warnings []string, err error) {
	if name == "" || name == "-" {
		name = "standard input"
	}
	data, err := load(r)
	if err == nil {
		result, warnings, err = parseReadings(data, parse)
	}
	if err != nil {
		if named := nameBinary(data); named != nil {
			err = named
		}
		var none T
		return none, nil, fmt.Errorf("%s: %w", name, err)
	}
	for i, warning := range warnings {
		warnings[i] = name + ": " + warning
	}
	return result, warnings, nil
}

// parseReadings parses each text that data may be. The first that is valid gives
// the result, and if none is, the first gives the error.
func parseReadings[T any](data string, parse func(source) (T, []string, error)) (result T, warnings []string, err error) {
	found := false
	for text := range readings(data) {
		other, otherWarnings, otherErr := parse(text)
		switch {
		case otherErr != nil && err == nil:
			err = otherErr
		case otherErr != nil:
		case !found:
			result, warnings, found = other, otherWarnings, true
		case !reflect.DeepEqual(result, other):
			return result, append(warnings, "the file means different things in different code pages, and may be misread: save it as UTF-8"), nil
		}
	}
	if found {
		return result, warnings, nil
	}
	return result, nil, err
}
