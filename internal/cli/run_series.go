package cli

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/amoebot-emu/amoebot/internal/run"
	"github.com/amoebot-emu/amoebot/internal/study/chart"
	"github.com/amoebot-emu/amoebot/internal/study/series"
)

// seriesPart writes and draws the counts and metrics over the rounds.
func seriesPart(r *runner) runPart {
	name := r.flags.String("series", "", "write the counts and metrics after each round to `FILE`.csv")
	plot := r.flags.String("plot", "", "draw the counts and metrics over the rounds in `FILE`.svg, .pdf or .png")
	var (
		every    positive
		format   string
		csv      outputFile
		recorder *series.Recorder
	)
	r.flags.Var(&every, "every", "with --series or --plot, take a row each `R` rounds (default 1)")
	return runPart{
		restore: func() (err error) {
			switch {
			case r.flags.Changed("series") && (*name == "" || *name == "-"):
				return usage("--series needs the name of a file")
			case r.flags.Changed("plot"):
				if format, err = chart.FormatOf(*plot); err != nil {
					return usage("--plot %w", err)
				}
			case every != 0 && *name == "":
				return usage("--every needs --series or --plot")
			}
			return nil
		},
		prepare: func(context.Context) error {
			if *name == "" && *plot == "" {
				return nil
			}
			if err := cmp.Or(r.output(*name), r.output(*plot)); err != nil {
				return err
			}
			var out io.Writer
			if *name != "" {
				csv, out = outputFile{ctx: r.ending, name: *name}, &csv
			}
			recorder = series.Record(&r.config, max(uint64(every), 1), out)
			return nil
		},
		finish: func(result *run.Result) error {
			if recorder == nil {
				return nil
			}
			err := errors.Join(recorder.Finish(result), csv.Close())
			if *plot == "" || recorder.Empty() {
				return err
			}
			return errors.Join(err, createWith(r.ending, *plot, func(w io.Writer) error { return recorder.Charts().Write(w, format) }))
		},
	}
}
