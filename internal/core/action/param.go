package action

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/core/guard"
	"github.com/amoebot-emu/amoebot/internal/core/suggest"
)

// Param is a parameter with its value, which is an int, a float64, a bool or a
// string. Its JSON keys are a promise.
type Param struct {
	Name    string   `json:"name"`
	Type    string   `json:"type"`
	Default any      `json:"default"`
	Min     any      `json:"min,omitempty"` // these are nil unless it is a number with a range
	Max     any      `json:"max,omitempty"`
	Choices []string `json:"choices,omitempty"`
	Help    string   `json:"help"`
	Value   any      `json:"-"`
}

// Valid says what the parameter may be.
func (d Param) Valid() string {
	kind := "a number"
	switch d.Default.(type) {
	case bool:
		return "true or false"
	case string:
		return "one of " + strings.Join(d.Choices, ", ")
	case int:
		kind = "a whole number"
	}
	if d.Min == nil {
		return kind
	}
	return fmt.Sprintf("%s from %v to %v", kind, d.Min, d.Max)
}

// Parse returns the value that text stands for.
func (d Param) Parse(text string) (value any, err error) {
	var fits bool
	switch d.Default.(type) {
	case bool:
		value, err = strconv.ParseBool(text)
		fits = true
	case string:
		value, fits = text, slices.Contains(d.Choices, text)
	case int:
		var v int
		v, err = strconv.Atoi(text)
		value, fits = v, d.Min == nil || v >= d.Min.(int) && v <= d.Max.(int)
	default:
		var v float64
		v, err = strconv.ParseFloat(text, 64)
		value, fits = v, !math.IsNaN(v) && !math.IsInf(v, 0) && (d.Min == nil || v >= d.Min.(float64) && v <= d.Max.(float64))
	}
	if err != nil || !fits {
		return nil, fmt.Errorf("the parameter %s must be %s, not %q", d.Name, d.Valid(), text)
	}
	return value, nil
}

// String returns NAME=VALUE.
func (d Param) String() string { return fmt.Sprintf("%s=%v", d.Name, d.Value) }

func (p *Program) paramIndex(name string) int {
	for k := range p.Params {
		if p.Params[k].Name == name {
			return k
		}
	}
	return -1
}

// Param returns a parameter's value to the algorithm.
func (p *Program) Param(name string) any {
	k := p.paramIndex(name)
	if k < 0 {
		panic(guard.Mistake(fmt.Sprintf("the parameter %q is not among Rules.Params", name)))
	}
	return p.Params[k].Value
}

// CountIndex finds a count for the algorithm.
func (p *Program) CountIndex(name string) int {
	k := slices.Index(p.Counts, name)
	if k < 0 {
		panic(guard.Mistake(fmt.Sprintf("the count %q is not among Rules.Counts", name)))
	}
	return k
}

// Bind returns p with other values of its parameters, each given as NAME=VALUE.
func (p *Program) Bind(specs ...string) (*Program, error) {
	var names []string
	for _, d := range p.Params {
		names = append(names, d.Name)
	}
	values := map[string]any{}
	for _, spec := range specs {
		name, text, ok := strings.Cut(spec, "=")
		name, text = strings.TrimSpace(name), strings.TrimSpace(text)
		switch k := p.paramIndex(name); {
		case names == nil:
			return nil, fmt.Errorf("%s has no parameters, so it cannot take %q", p.Name, spec)
		case k < 0:
			return nil, suggest.Among("parameter", name, names)
		case !ok:
			return nil, fmt.Errorf("give the parameter as %s=VALUE, with %s", name, p.Params[k].Valid())
		case values[name] != nil:
			return nil, fmt.Errorf("the parameter %s is given twice", name)
		default:
			value, err := p.Params[k].Parse(text)
			if err != nil {
				return nil, err
			}
			values[name] = value
		}
	}
	return p.With(func(p *Program) {
		p.Params = slices.Clone(p.Params)
		for k := range p.Params {
			if value := values[p.Params[k].Name]; value != nil {
				p.Params[k].Value = value
			}
		}
	}), nil
}

// Values returns the parameters' values by name.
func (p *Program) Values() map[string]any {
	values := map[string]any{}
	for _, d := range p.Params {
		values[d.Name] = d.Value
	}
	return values
}

// ParamFlags returns the arguments of amoebot that give the parameters their values.
func (p *Program) ParamFlags() (args []string) {
	for _, d := range p.Params {
		if d.Value != d.Default {
			args = append(args, "--param", d.String())
		}
	}
	return args
}
