package cli

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/run"
)

// printFailure gives --json its object for a run that the infrastructure kept from starting.
func (r *runner) printFailure(err error) error {
	if !r.json || r.config.World == nil || errors.As(err, new(run.BadInput)) || run.Failure(err) != nil {
		return nil
	}
	return r.printResult(r.config.NotStarted(err))
}

func (r *runner) printResult(result *run.Result) error {
	r.warn(result.Warnings...)
	if r.json {
		return r.printResultAsJSON(result)
	}
	var b bytes.Buffer
	row := func(label, format string, args ...any) {
		fmt.Fprintf(&b, "  %-9s %s\n", label, fmt.Sprintf(format, args...))
	}
	w := result.World
	fmt.Fprintf(&b, "%s on %s: %d particles, seed %d\n", result.Algorithm, result.Engine, result.N, result.Seed)
	if params := paramsOf(w.Program); params != "" {
		row("params", "%s", params)
	}
	if i := result.Leader; i != nil && w.Graph() {
		row("leader", "particle %d", *i)
	} else if i != nil {
		row("leader", "particle %d at %v", *i, w.Place(*i).Head)
	}
	if result.Atomicity != "" {
		row("atomicity", inOperations)
	}
	row("actions", "%d in %.2f s", result.Actions, result.Seconds)
	row("work", "%d", result.Work)
	if result.Engine != "model" {
		row("messages", "%d", result.Messages)
	}
	if result.Rounds != nil && w.Graph() {
		row("rounds", "%d", *result.Rounds)
	} else if result.Rounds != nil {
		row("rounds", "%d (longest boundary L = %d)", *result.Rounds, result.BoundaryMax)
	}
	for _, name := range slices.Sorted(maps.Keys(result.Metrics)) {
		row(name, "%g", result.Metrics[name])
	}
	if result.Faults > 0 {
		row("faults", "%d overwritten states or crashes, which the model rules out", result.Faults)
	}
	if result.Recoveries > 0 {
		row("recovered", "%s", counted(result.Recoveries, "time"))
	}
	if result.GoalsLost > 0 {
		row("unstable", "the goals were lost again in %s", counted(result.GoalsLost, "round"))
	}
	if result.StableSince != nil {
		row("stable", "the goals have held since round %d", *result.StableSince)
	} else if v := result.Unmet; v != nil {
		row("stable", "NO: the goal %s does not hold at the end: %s", v.Check, v.Message)
	}
	if result.Diverged != nil {
		row("relaxed", "%s", result.Diverged.Message)
	}
	for _, v := range result.Violations {
		fmt.Fprintln(&b, "FAILED", describeViolation(v))
	}
	if result.OK {
		fmt.Fprintln(&b, "ok:", strings.Join(result.Checks(), ", "))
	} else if len(result.Violations) == 0 {
		fmt.Fprintln(&b, "NOT FINISHED")
	}
	_, err := b.WriteTo(r.stdout)
	return err
}

// printResultAsJSON writes the particles one by one, since all at once would need more memory than the run did.
func (r *runner) printResultAsJSON(result *run.Result) error {
	for i := range result.N {
		result.World.State(i) // it may bring a warning
	}
	result.Warnings = r.watch.Warnings()
	var one bytes.Buffer
	encoder := json.NewEncoder(&one)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(result); err != nil {
		return err
	}
	r.printedJSON.Store(true)
	out, before := bufio.NewWriter(r.stdout), `,"particles":[`
	out.Write(bytes.TrimSuffix(one.Bytes(), []byte("}\n")))
	for i := range result.N {
		one.Reset()
		if err := encoder.Encode(result.Particle(i)); err != nil {
			return err
		}
		out.WriteString(before)
		out.Write(bytes.TrimSpace(one.Bytes()))
		before = ","
	}
	out.WriteString("]}\n")
	return out.Flush()
}

// paramsOf lists the values of p's parameters; "" if it has none.
func paramsOf(p *action.Program) string { return strings.Trim(fmt.Sprint(p.Params), "[]") }

func describeViolation(v observer.Violation) string {
	who := ""
	if len(v.Particles) > 0 {
		who = fmt.Sprintf("particles %s, ", strings.Trim(fmt.Sprint(v.Particles), "[]"))
	}
	return fmt.Sprintf("%s: %s (%sseed %d)", v.Check, v.Message, who, v.Seed)
}
