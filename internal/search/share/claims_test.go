package share

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/amoebot-emu/amoebot/internal/core/action"
)

func TestAHostMustCheckAndMeasureTheSame(t *testing.T) {
	search := &action.Program{Invariants: []action.Check{{Name: "i"}}, Goals: []action.Check{{Name: "g"}}, Metrics: []action.Metric{{Name: "a"}, {Name: "b"}}}
	assert.NoError(t, matchClaims(search, claims(search)))
	for says, change := range map[string]func(*action.Program){
		`lacks the invariant "i"`: func(p *action.Program) { p.Invariants = []action.Check{{Name: "i", Lasting: true}} },
		`lacks the goal "g"`:      func(p *action.Program) { p.Goals = nil },
		`also has the count "c"`:  func(p *action.Program) { p.Counts = []string{"c"} },
		"in another order":        func(p *action.Program) { p.Metrics = []action.Metric{{Name: "b"}, {Name: "a"}} },
	} {
		host := *search
		change(&host)
		err := matchClaims(&host, claims(search))
		assert.ErrorIs(t, err, action.ErrOtherVersion)
		assert.ErrorContains(t, err, says)
	}
}
