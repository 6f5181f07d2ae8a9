package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/run"
)

// paramPrefix keeps a parameter's column apart from the others, whatever its name.
const paramPrefix = "param_"

// maxSettings bounds the combinations, each of which is a row of the summary.
const maxSettings = 10_000

// Grid is the values that each of an algorithm's parameters takes in a sweep. Its
// combinations, or settings, are numbered from 0, with the last parameter changing fastest.
type Grid []Axis

// Axis is one parameter's values: numbers rising, and others as they were given.
type Axis struct {
	Name   string
	Values []any
}

// NewGrid reads specs of the form NAME=V1,V2,…. The parameters that they name come
// first, in their order; the others keep their value in p. Any error is bad input.
func NewGrid(p *action.Program, specs ...string) (g Grid, err error) {
	settings := 1
	for _, spec := range specs {
		a, err := parseAxis(p, spec)
		if err != nil {
			return nil, run.Bad(err)
		}
		if g.find(a.Name) >= 0 {
			return nil, run.Bad(fmt.Errorf("the parameter %s is given twice; list its values as %[1]s=V1,V2", a.Name))
		}
		if settings *= len(a.Values); settings > maxSettings {
			return nil, run.Bad(fmt.Errorf("the parameters have more than %d combinations", maxSettings))
		}
		g = append(g, a)
	}
	for _, d := range p.Params {
		if g.find(d.Name) < 0 {
			g = append(g, Axis{d.Name, []any{d.Value}})
		}
	}
	return g, nil
}

func parseAxis(p *action.Program, spec string) (Axis, error) {
	name, list, _ := strings.Cut(spec, "=")
	a, singles := Axis{Name: strings.TrimSpace(name)}, []string{spec}
	// A choice may itself have a comma.
	if _, err := p.Bind(spec); err != nil && strings.Contains(list, ",") {
		singles = nil
		for text := range strings.SplitSeq(list, ",") {
			singles = append(singles, name+"="+text)
		}
	}
	for _, single := range singles {
		bound, err := p.Bind(single)
		if err != nil {
			return a, err
		}
		if v := bound.Param(a.Name); !slices.Contains(a.Values, v) {
			a.Values = append(a.Values, v)
		}
	}
	if a.numeric() {
		slices.SortFunc(a.Values, func(v, w any) int { return cmp.Compare(a.place(v), a.place(w)) })
	}
	return a, nil
}

func (a Axis) numeric() bool {
	switch a.Values[0].(type) {
	case int, float64:
		return true
	}
	return false
}

// place returns where a value lies on the x axis of a plot.
func (a Axis) place(value any) float64 {
	switch v := value.(type) {
	case int:
		return float64(v)
	case float64:
		return v
	}
	return float64(slices.Index(a.Values, value))
}

func (g Grid) find(name string) int {
	return slices.IndexFunc(g, func(a Axis) bool { return a.Name == name })
}

// column returns the parameter that has the column, or -1.
func (g Grid) column(column string) int {
	if name, ok := strings.CutPrefix(column, paramPrefix); ok {
		return g.find(name)
	}
	return -1
}

// Settings counts the combinations.
func (g Grid) Settings() int {
	count := 1
	for _, a := range g {
		count *= len(a.Values)
	}
	return count
}

// value returns that of parameter k in a setting.
func (g Grid) value(setting, k int) any {
	return g[k].Values[setting/g[k+1:].Settings()%len(g[k].Values)]
}

// values returns a setting by name, as a run's result has it.
func (g Grid) values(setting int) map[string]any {
	values := map[string]any{}
	for k, a := range g {
		values[a.Name] = g.value(setting, k)
	}
	return values
}

// specs returns a setting as NAME=VALUE for each parameter.
func (g Grid) specs(setting int) (specs []string) {
	for k, a := range g {
		specs = append(specs, fmt.Sprintf("%s=%v", a.Name, g.value(setting, k)))
	}
	return specs
}

// varied names the parameters that have several values.
func (g Grid) varied() (names []string) {
	for _, a := range g {
		if len(a.Values) > 1 {
			names = append(names, a.Name)
		}
	}
	return names
}
