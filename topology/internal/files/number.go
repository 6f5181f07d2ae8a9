package files

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

var (
	decimal   = regexp.MustCompile(`^([+-]?)(\d*)(?:[.,](\d*))?(?:[eE]([+-]?\d{1,9}))?$`)
	thousands = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}$`)

	errFractional = errors.New("is fractional: it must be a whole number")
)

// numeric reports whether s is a number, whole or not.
func numeric(s string) bool {
	m := decimal.FindStringSubmatch(s)
	return m != nil && m[2]+m[3] != ""
}

// wholeNumber reads 3, +3, 3.0, 3,0 or 3e+00. It works on the digits, since
// floating point would round a tiny fraction away.
func wholeNumber(s string) (int32, error) {
	if n, err := strconv.Atoi(s); err == nil && n >= -MaxCoordinate && n <= MaxCoordinate {
		return int32(n), nil
	}
	switch {
	case s == "":
		return 0, errors.New("is missing")
	case !numeric(s):
		return 0, fmt.Errorf("%s is not a number", excerpt(s))
	case thousands.MatchString(s):
		return 0, fmt.Errorf("%s is ambiguous: write it without the comma", excerpt(s))
	}
	m := decimal.FindStringSubmatch(s)
	all := strings.TrimLeft(m[2]+m[3], "0")
	digits := strings.TrimRight(all, "0")
	if digits == "" {
		return 0, nil
	}
	exponent, _ := strconv.Atoi(m[4]) // 0 if absent
	zeros := exponent - len(m[3]) + len(all) - len(digits)
	if zeros < 0 {
		return 0, fmt.Errorf("%s %w", excerpt(s), errFractional)
	}
	n, err := strconv.ParseInt(m[1]+digits+strings.Repeat("0", min(zeros, 10)), 10, 32)
	if err != nil || n < -MaxCoordinate || n > MaxCoordinate {
		return 0, fmt.Errorf("%s is past the limit of ±%d", excerpt(s), MaxCoordinate)
	}
	return int32(n), nil
}

// absent reports whether s is one of the ways in which programs write "no value".
func absent(s string) bool {
	switch strings.ToLower(s) {
	case "", "-", "na", "n/a", "nan", "null", "none":
		return true
	}
	return false
}

// parseNode reads a pair of whole numbers; prefix tells a tail from a head in messages.
func parseNode(prefix, x, y string) (v Node, err error) {
	if v.X, err = wholeNumber(x); err != nil {
		return v, fmt.Errorf("%sx %w", prefix, err)
	}
	if v.Y, err = wholeNumber(y); err != nil {
		return v, fmt.Errorf("%sy %w", prefix, err)
	}
	return v, nil
}
