package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/amoebot-emu/amoebot/internal/trace/query"
	pb "github.com/amoebot-emu/amoebot/proto"
)

func addFilterFlags(flags *pflag.FlagSet, f *query.Filter) {
	flags.Func("particle", "only what the particles in `LIST` do, send or receive; it may name the coordinator", listInto(&f.Particles, parseParticle))
	flags.Func("bond", "only the messages and writes between the particles `A-B`, or a list of such", listInto(&f.Bonds, parseBond))
	flags.Func("carries", "only what puts, takes or carries a token in `LIST`, by its kind or a slot's field",
		listInto(&f.Tokens, func(name string) (string, error) { return name, nil }))
	flags.Func("kind", "only messages, movements or faults of the kinds in `LIST`, such as update or expand", listInto(&f.Kinds, oneOf(query.Kinds())))
	flags.Func("type", "only the types in `LIST`: "+strings.Join(query.Types, ", "), listInto(&f.Types, oneOf(query.Types)))
	number := func(s string) (int64, error) { return strconv.ParseInt(s, 10, 64) }
	flags.Func("events", "only the events `FIRST:LAST`; either may be left out", rangeInto(&f.Events, "100:200", number))
	flags.Func("actions", "only the actions `FIRST:LAST`, and the events that follow each", rangeInto(&f.Actions, "100:200", number))
	flags.Func("time", "only the time `FROM:TO` since the start, such as 1ms:2.5ms", rangeInto(&f.Time, "1ms:2.5ms", func(s string) (int64, error) {
		d, err := time.ParseDuration(s)
		return int64(d), err
	}))
}

func listInto[T any](list *[]T, parse func(string) (T, error)) func(string) error {
	return func(text string) error {
		for item := range strings.SplitSeq(text, ",") {
			v, err := parse(strings.TrimSpace(item))
			if err != nil {
				return err
			}
			*list = append(*list, v)
		}
		return nil
	}
}

func oneOf(names []string) func(string) (string, error) {
	return func(name string) (string, error) {
		if name = strings.ToLower(name); !slices.Contains(names, name) {
			return "", errors.New("choose from " + strings.Join(names, ", "))
		}
		return name, nil
	}
}

func parseParticle(text string) (int32, error) {
	if text == "coordinator" || text == "-1" {
		return pb.Coordinator, nil
	}
	i, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return 0, fmt.Errorf("%q is neither a particle's number nor coordinator", text)
	}
	return int32(i), nil
}

func parseBond(text string) (bond [2]int32, err error) {
	a, b, found := strings.Cut(text, "-")
	if bond[0], err = parseParticle(a); err == nil {
		bond[1], err = parseParticle(b)
	}
	if !found || err != nil || bond[0] == bond[1] {
		return bond, errors.New("name a bond by its two particles, such as 3-7")
	}
	return bond, nil
}

// rangeInto reads FIRST:LAST, or one value for both.
func rangeInto(to **query.Range, example string, parse func(string) (int64, error)) func(string) error {
	return func(text string) error {
		first, last, found := strings.Cut(text, ":")
		if !found {
			last = first
		}
		ends := [2]int64{0, math.MaxInt64}
		for i, end := range []string{first, last} {
			if end == "" && found {
				continue
			}
			var err error
			if ends[i], err = parse(end); err != nil || ends[i] < 0 {
				return errors.New("give a range such as " + example)
			}
		}
		if ends[0] > ends[1] {
			return errors.New("the range ends before it begins")
		}
		*to = &query.Range{First: ends[0], Last: ends[1]}
		return nil
	}
}
