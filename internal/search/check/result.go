package check

import (
	"github.com/amoebot-emu/amoebot/internal/core/observer"
	"github.com/amoebot-emu/amoebot/internal/search/witness"
)

// Limit names what has kept a search from being complete.
type Limit string

// The limits.
const (
	States    Limit = "states"
	Memory    Limit = "memory"
	Time      Limit = "time"
	Coins     Limit = "coins"
	Violation Limit = "violation"
	hostsLost Limit = "hosts"
)

// halts reports whether nothing more is searched after l.
func (l Limit) halts() bool { return l != "" && l != Coins }

// Livelock is the name of the check that no scheduler can prevent the end.
const Livelock = "livelock"

// Result is what a search has covered and found. Its JSON keys are a promise;
// the manual lists them.
type Result struct {
	Algorithm   string         `json:"algorithm"`
	GivenLeader bool           `json:"given_leader"`
	Params      map[string]any `json:"params"`
	N           int            `json:"n"`
	Fairness    Fairness       `json:"fairness"`
	Atomicity   string         `json:"atomicity,omitempty"`
	OK          bool           `json:"ok"`
	Complete    bool           `json:"complete"`
	// AllRotations is false if fewer were asked for than a size has.
	AllRotations bool                 `json:"all_rotations"`
	Stopped      Limit                `json:"stopped,omitempty"`
	Shapes       int                  `json:"shapes"`
	States       uint64               `json:"states"`
	Sizes        []*Size              `json:"sizes"`
	Violations   []observer.Violation `json:"violations"`
	// Partly names the claims of an endless algorithm that read a count. An invariant is
	// tested with the totals of only one way to each state, and a goal not at all.
	Partly []string `json:"partly_tested,omitempty"`
	// Shortest means that no start of the same size fails after fewer actions.
	Shortest bool     `json:"shortest,omitempty"`
	Seconds  float64  `json:"seconds"`
	Warnings []string `json:"warnings,omitempty"`

	// Witness is nil for a failure that would not come again.
	Witness *witness.Witness `json:"-"`
}

// Size is the coverage of the shapes with N particles, of which Expanded start so.
type Size struct {
	N        int `json:"n"`
	Expanded int `json:"expanded"`
	// Wall means that they stand on a straight wall of objects.
	Wall bool `json:"wall,omitempty"`
	// Graph means that the one start is a graph, which has no rotations.
	Graph bool `json:"graph,omitempty"`
	// Shapes counts, up to translation, those that the algorithm accepts.
	Shapes  int `json:"shapes"`
	Refused int `json:"refused"`
	// Covered is how many are searched in full, under all the rotations asked for.
	Covered int `json:"covered"`
	// Every shape is searched in full under the first Rotations of AllRotations choices.
	Rotations    uint64 `json:"rotations"`
	AllRotations uint64 `json:"of_rotations"`
	States       uint64 `json:"states"`
}
