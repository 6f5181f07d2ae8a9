package viewer

import (
	"context"
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/amoebot-emu/amoebot/particle/line"
)

func serveLive(t testing.TB, live *Live) *Server {
	s, err := live.Serve(0)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

// ask sends a request to s. Headers are pairs of a name and a value.
func ask(t *testing.T, s *Server, method, path, body string, headers ...string) *http.Response {
	r, err := http.NewRequestWithContext(t.Context(), method, s.URL+path, strings.NewReader(body))
	require.NoError(t, err)
	for i := 0; i < len(headers); i += 2 {
		if r.Header.Set(headers[i], headers[i+1]); headers[i] == "Host" {
			r.Host = headers[i+1]
		}
	}
	response, err := new(http.Transport).RoundTrip(r)
	require.NoError(t, err)
	t.Cleanup(func() { response.Body.Close() })
	return response
}

func TestOnlyTheViewersOwnPageIsObeyed(t *testing.T) {
	live := NewLive(t.Context(), configure(t, line.Algorithm, "sim", 3, 1).World, Info{}, false)
	s := serveLive(t, live)
	require.True(t, strings.HasPrefix(s.URL, "http://127.0.0.1:"))
	for _, headers := range [][]string{
		{"Origin", "http://other.invalid"}, {"Origin", "null"}, {"Origin", "http://127.0.0.1:1"},
		{"Host", "other.invalid"}, {"Host", "localhost.other.invalid"}, {"Host", "other.invalid", "Origin", "http://other.invalid"},
		{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"},
	} {
		assert.Equal(t, http.StatusForbidden, ask(t, s, "POST", "control", `{"paused": true}`, headers...).StatusCode, headers)
		assert.Equal(t, http.StatusForbidden, ask(t, s, "GET", "chunk/0", "", headers...).StatusCode, headers)
	}
	assert.Equal(t, http.StatusForbidden, ask(t, s, "GET", "", "", "Host", "other.invalid").StatusCode)
	assert.Equal(t, http.StatusMethodNotAllowed, ask(t, s, "GET", "control", `{"paused": true}`).StatusCode)
	for _, bad := range []string{"", `{"pace": -1}`, `{"pace": 1e-300}`, `{"pause": true}`} {
		assert.Equal(t, http.StatusBadRequest, ask(t, s, "POST", "control", bad).StatusCode, bad)
	}
	assert.Zero(t, live.gate.state())

	ask(t, s, "POST", "control", `{"paused": true}`, "Origin", strings.TrimSuffix(s.URL, "/"))
	ask(t, s, "POST", "control", `{"pace": 5}`, "Host", "localhost:9000", "Origin", "http://localhost:9000")
	assert.Equal(t, control{true, 5}, live.gate.state())
}

func TestABrowserThatReadsNothingDoesNotHoldTheRun(t *testing.T) {
	c := configure(t, line.Algorithm, "sim", 20, 1)
	live, _ := watch(t.Context(), &c, 500, false)
	s := serveLive(t, live)
	ask(t, s, "GET", "news", "")
	s.rendering <- struct{}{} // as if a chunk took for ever
	assert.True(t, live.Watched())
	assert.True(t, (<-start(t.Context(), c, live)).OK)
}

func TestNamesCannotEndThePagesData(t *testing.T) {
	const name = "</script><!--data--><h1>"
	live := NewLive(t.Context(), configure(t, line.Algorithm, "sim", 3, 1).World, Info{Source: name}, false)
	page, err := io.ReadAll(ask(t, serveLive(t, live), "GET", "", "").Body)
	require.NoError(t, err)
	assert.Equal(t, 2, strings.Count(string(page), "</script>"))
	assert.NotRegexp(t, `(?m)^(import|export) `, string(page))
}

func TestARunIsPausedSteppedSlowedAndLetGo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := configure(t, line.Algorithm, "sim", 14, 5)
		live, _ := watch(t.Context(), &c, 500, true)
		g, done := live.gate, start(t.Context(), c, live)
		after := func(d time.Duration) int {
			time.Sleep(d)
			synctest.Wait()
			return int(live.recording.totals().Actions)
		}
		assert.Equal(t, 0, after(time.Hour), "it waits for its first page")
		leave := g.visit()
		g.step()
		g.step()
		assert.Equal(t, 2, after(time.Hour))
		g.order(func(c *control) { *c = control{Pace: 10} })
		assert.InDelta(t, 2+50, after(5*time.Second), 1)

		g.order(func(c *control) { c.Paused = true })
		paused := after(0)
		leave()
		after(g.grace / 2)
		leave = g.visit()
		assert.Equal(t, paused, after(time.Hour), "a reload keeps it paused")
		leave()
		closed := time.Now()
		assert.True(t, (<-done).OK)
		assert.Equal(t, g.grace, time.Since(closed))
	})
}

func TestAPausedRunCanBeInterrupted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		c := configure(t, line.Algorithm, "sim", 60, 5)
		live, _ := watch(ctx, &c, 500, true)
		done := start(ctx, c, live)
		synctest.Wait()
		cancel()
		assert.False(t, (<-done).OK)
	})
}
