package action

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDrawsHaveTheirProbabilitiesBeyondSixtyFourCoins(t *testing.T) {
	const actions, draws, p = 500, 200, 0.3
	var picked [7]float64
	var successes, both float64
	f := frame(program(t, func(f *Frame) {
		for range draws {
			k := f.Pick(len(picked))
			picked[k]++
			if f.Chance(p) {
				successes++
				both += float64(bit(k == 0))
			}
		}
	}), NoTail, nil)
	for k := range uint64(actions) {
		f.Coins = Coins(1, 0, k)
		f.reset()
		f.guarded(Step{}, true) // once, where Run may repeat
	}
	near := func(count, chance float64) {
		n := float64(actions * draws)
		assert.InDelta(t, n*chance, count, 4*math.Sqrt(n*chance*(1-chance)))
	}
	near(successes, p)
	near(both, p/7)
	for _, count := range picked {
		near(count, 1.0/7)
	}
}

func TestOutcomesAreEachTakenOnce(t *testing.T) {
	var path string
	f := frame(program(t, func(f *Frame) {
		path = fmt.Sprint(f.Pick(2))
		if f.Flip() {
			path += fmt.Sprint("H", f.Pick(3), f.Chance(1))
		} else if f.Chance(1e-30) {
			path += fmt.Sprint("rare", f.Flip())
		}
	}), NoTail, nil)
	var all []string
	outcomes := Outcomes{MaxFlips: 4}
	for more := true; more; more = outcomes.Next(f) {
		f.Luck = outcomes.Luck()
		f.Run()
		all = append(all, path)
	}
	assert.False(t, outcomes.Cut)
	assert.Equal(t, []string{
		"0", "0rarefalse", "0raretrue", "0H0 true", "0H1 true", "0H2 true",
		"1", "1rarefalse", "1raretrue", "1H0 true", "1H1 true", "1H2 true",
	}, all)
}

func TestABadDrawIsIllegal(t *testing.T) {
	for says, draw := range map[string]func(*Frame){
		"among 0 outcomes":      func(f *Frame) { f.Pick(0) },
		"50 is no probability":  func(f *Frame) { f.Chance(50) },
		"NaN is no probability": func(f *Frame) { f.Chance(math.NaN()) },
	} {
		f := frame(program(t, draw), NoTail, nil)
		f.Run()
		assert.Contains(t, f.Failure, says)
	}
}
