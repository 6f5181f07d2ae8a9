package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/study/stats"
)

// duel is a job of this program, and the one that the other is timed on beside it.
type duel struct{ ours, theirs job }

func duels() (list []duel) {
	for _, j := range []job{
		{"election", "nats", 1000, 3, 0}, {"line", "nats", 1000, 1, 0},
		{"election", "sim", 1000, 6, 0}, {"line", "sim", 1000, 1, 0},
		{"election", "model", 1000, 24, 0}, {"line", "model", 1000, 4, 0},
	} {
		list = append(list, duel{j, j})
	}
	// The first release has no compression, so its election is the yardstick.
	return append(list, duel{job{"compression", "model", 100, 2, 0}, job{"election", "model", 1000, 24, 0}})
}

// compare prints how much faster this program is than that of a commit. Machines
// drift, so the two take turns, and only ratios are shown.
func compare(self, commit string, pairs int, chosen *regexp.Regexp) error {
	list := slices.DeleteFunc(duels(), func(d duel) bool { return !chosen.MatchString(d.ours.String()) })
	if len(list) == 0 {
		return errNoRow
	}
	dir, err := os.MkdirTemp("", "amoebot-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	other, err := build(commit, dir)
	if err != nil {
		return err
	}
	fmt.Printf("Times as fast as %s: the ratio of the medians of %d runs each, then the least and the greatest of a pair\n\n", commit, pairs)
	fmt.Println("| Job | Engine | n | Whole job | An action | Messages, as a share of theirs |")
	fmt.Println("|---|---|--:|--:|--:|--:|")
	for _, d := range list {
		var ours, theirs []figures
		for range pairs {
			a, err := d.ours.measure(self)
			if err != nil {
				return err
			}
			b, err := d.theirs.measure(other)
			if err != nil {
				return err
			}
			ours, theirs = append(ours, a), append(theirs, b)
		}
		d.print(ours, theirs)
	}
	return nil
}

func (d duel) print(ours, theirs []figures) {
	var whole, messages string
	name := d.ours.Name
	if d.ours == d.theirs {
		whole = ratio(theirs, ours, func(f figures) float64 { return f.Seconds })
	} else {
		name += ", against their " + d.theirs.Name
	}
	if d.ours.Engine != "model" {
		messages = ratio(ours, theirs, func(f figures) float64 { return f.Messages })
	}
	perAction := ratio(theirs, ours, func(f figures) float64 { return f.Seconds / f.Actions })
	fmt.Printf("| %s | %s | %d | %s | %s | %s |\n", name, d.ours.Engine, d.ours.N, whole, perAction, messages)
}

func ratio(above, below []figures, value func(figures) float64) string {
	var a, b, each []float64
	for k := range above {
		a, b = append(a, value(above[k])), append(b, value(below[k]))
		each = append(each, a[k]/b[k])
	}
	return fmt.Sprintf("%.2f (%.2f to %.2f)", stats.Quantile(0.5, a)/stats.Quantile(0.5, b), slices.Min(each), slices.Max(each))
}

// homes are where commits keep this program.
var homes = []string{"docs/benchmark", "internal/bench"}

// build makes a commit's benchmark in dir, and returns its file.
func build(commit, dir string) (program string, err error) {
	tree, program := filepath.Join(dir, "tree"), filepath.Join(dir, "bench")
	top, err := command(".", "git", "rev-parse", "--show-toplevel")
	if err != nil {
		return "", err
	}
	if _, err := command(".", "git", "clone", "--shared", "--no-checkout", top, tree); err != nil {
		return "", err
	}
	hash, err := command(".", "git", "rev-parse", "--verify", "--end-of-options", commit+"^{commit}")
	if err != nil {
		return "", fmt.Errorf("there is no commit %q: %w", commit, err)
	}
	if _, err := command(tree, "git", "checkout", "--detach", hash); err != nil {
		return "", err
	}
	for _, home := range homes {
		if _, err := os.Stat(filepath.Join(tree, home)); err == nil {
			_, err = command(tree, "go", "build", "-o", program, "./"+home)
			return program, err
		}
	}
	return "", fmt.Errorf("commit %s has no benchmark", commit)
}

func command(dir, name string, args ...string) (output string, err error) {
	var problem bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Stderr = dir, &problem
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %s", cmd, err, bytes.TrimSpace(problem.Bytes()))
	}
	return string(bytes.TrimSpace(out)), nil
}
