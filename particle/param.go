package particle

import (
	"fmt"
	"regexp"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

// Param declares a parameter: a value that is the same for all particles, and fixed
// for a run by --param NAME=VALUE. List it in [Rules].Params, and read it with [Param.Of].
type Param[T int | float64 | bool | string] struct {
	Name    string // lower-case letters, digits, hyphens and underscores
	Help    string // one line
	Default T
	// Min and Max bound a number, unless both are zero.
	Min, Max T
	// Choices are the values of a string.
	Choices []string
}

// Parameter is a [Param] of any type.
type Parameter interface {
	erase() (action.Param, error)
}

// Scope is a [Particle], [Self], [Start] or [System]: whatever knows a run's parameters.
type Scope interface {
	param(name string) any
}

func (p Self[M, S]) param(name string) any   { return p.f.Program.Param(name) }
func (s System[M, S]) param(name string) any { return s.s.Param(name) }

// Of returns the parameter's value in this run.
func (d *Param[T]) Of(in Scope) T { return in.param(d.Name).(T) }

var validKey = regexp.MustCompile(`^[a-z][a-z0-9_-]*$`)

func checkKey(what, name string) error {
	if !validKey.MatchString(name) {
		return fmt.Errorf("the name %q of a %s is not a lower-case letter, then letters, digits, hyphens and underscores", name, what)
	}
	return nil
}

func (d Param[T]) erase() (action.Param, error) {
	var zero T
	out := action.Param{Name: d.Name, Type: fmt.Sprintf("%T", zero), Help: d.Help, Default: d.Default, Value: d.Default, Choices: d.Choices}
	if d.Min != zero || d.Max != zero {
		out.Min, out.Max = d.Min, d.Max
	}
	if _, isText := out.Default.(string); isText != (len(d.Choices) > 0) {
		return out, fmt.Errorf("the parameter %s: a string needs Choices, and nothing else has them", d.Name)
	}
	if _, err := out.Parse(fmt.Sprint(d.Default)); err != nil {
		return out, fmt.Errorf("its Default does not fit: %w", err)
	}
	return out, nil
}
