package files

import (
	"errors"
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

// parseReadings parses each text that data may be. Those that are valid must agree.
// If none is, the error is that of the first.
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
			return result, nil, errors.New("the file means different things in different code pages: save it as UTF-8")
		}
	}
	if found {
		return result, warnings, nil
	}
	return result, nil, err
}
