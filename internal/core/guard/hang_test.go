package guard

import (
	"context"
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func here() string {
	_, _, line, _ := runtime.Caller(1)
	return fmt.Sprint("hang_test.go:", line)
}

func TestEachCallIsFoundAtItsOwnLine(t *testing.T) {
	a, b, sites := new(Call), new(Call), make(chan string)
	go func() { _ = a.Do("a", 0, func() { sites <- here(); <-t.Context().Done() }) }()
	ofA := <-sites
	go func() { _ = b.Do("b", 1, func() { sites <- here(); <-t.Context().Done() }) }()
	ofB := <-sites
	assert.Equal(t, []string{ofA, ofB}, []string{siteOf(a), siteOf(b)})
}

func TestAwaitGivesUpOnlyOnOneLongCall(t *testing.T) {
	w, c := NewWatch(nil), &Call{Seed: 7}
	w.Follow(c)
	overdue, now := context.WithCancel(t.Context())
	now()
	assert.NoError(t, w.Await(overdue, time.Second, func() {
		for began := time.Now(); time.Since(began) < 1200*time.Millisecond; {
			_ = c.Do("Act", 3, runtime.Gosched)
		}
	}))
	err := w.Await(overdue, 40*time.Millisecond, func() { _ = c.Do("Act", 3, func() { <-t.Context().Done() }) })
	require.Error(t, err)
	assert.Regexp(t, `^Act of particle 3 \(seed 7\) has not returned after 40ms, and is at hang_test.go:\d+`, err.Error())
}
