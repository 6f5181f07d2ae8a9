package actor_test

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	pb "github.com/amoebot-emu/amoebot/proto"
)

var rewrite = flag.Bool("rewrite", false, "rewrite the expectations of the scripts in testdata")

// TestScripts plays the scripts that testdata/README.md describes.
func TestScripts(t *testing.T) {
	names, err := filepath.Glob("testdata/*.txt")
	require.NoError(t, err)
	require.NotEmpty(t, names)
	for _, name := range names {
		t.Run(strings.TrimSuffix(filepath.Base(name), ".txt"), func(t *testing.T) {
			want, err := os.ReadFile(name)
			require.NoError(t, err)
			got, err := play(string(want))
			if assert.NoError(t, err) && *rewrite {
				require.NoError(t, os.WriteFile(name, []byte(got), 0o644))
				return
			}
			assert.Equal(t, string(want), got)
		})
	}
}

func TestScriptsCanFail(t *testing.T) {
	const pair = "particle a (0,0): set E 1; set E 2\nparticle b (1,0): %s\n%s"
	for _, c := range []struct{ plan, commands, want string }{
		{"await W 3", "settle", `stall: particle 1 never does "await W 3"`},
		{"", "step a", "ends before the system is at rest"},
		{"", "deliver a b SHARE", "no such message"},
		{"", "jump", "not a command"},
		{"set W 1", "step a\nstep b\ndeliver a b REQUEST\ndeliver b a SHARE", "would overtake"},
		{"await W 2, expand E; contract", "settle", "violation of connected"},
		{"fly", "settle", "not an operation"},
	} {
		_, err := play(fmt.Sprintf(pair, c.plan, c.commands))
		assert.ErrorContains(t, err, c.want)
	}
}

// script is a script being played.
type script struct {
	transcript
	system *system // nil while the particles are being declared
}

// play returns text with each command followed by what it really does. It goes on
// after a command that fails, to find out whether the run itself goes wrong.
func play(text string) (string, error) {
	var s script
	var errs []error
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, indent) {
			continue
		}
		s.WriteString(line)
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		if err := s.do(line); err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", line, err))
		}
	}
	if s.system == nil {
		return s.String(), errors.Join(append(errs, errors.New("nothing has run"))...)
	}
	told, inFlight := s.Len(), len(s.system.inFlight)
	errs = append(errs, s.settle(nil))
	if s.Len() > told || inFlight > 0 {
		errs = append(errs, errors.New("the script ends before the system is at rest"))
	}
	return s.String(), errors.Join(s.system.verdict(), errors.Join(errs...))
}

func (s *script) do(line string) (err error) {
	words := strings.Fields(line)
	verb, args := words[0], words[1:]
	if verb == "particle" && s.system == nil {
		return s.declare(line)
	}
	if s.system == nil {
		s.system, err = newSystem(s.members, &s.transcript)
		if err != nil {
			return err
		}
	}
	switch {
	case (verb == "step" || verb == "activate") && len(args) == 1:
		i := slices.Index(s.names, args[0])
		if i < 0 {
			return errors.New("no such particle")
		}
		if verb == "step" {
			s.system.step(int32(i))
		} else {
			s.system.activate(int32(i))
		}
		return nil
	case verb == "deliver" && len(args) == 3:
		return s.with(args, s.system.deliver)
	case verb == "post" && len(args) == 3:
		return s.with(args, s.system.receive)
	case verb == "settle" && len(args) == 0:
		return s.settle(nil)
	case verb == "settle" && len(args) == 4 && args[0] == "without":
		return s.settle(args[1:])
	}
	return errors.New("not a command")
}

// declare takes "particle NAME HEAD [TAIL] [halted|slow][: PLAN]".
func (s *script) declare(line string) (err error) {
	heading, actions, _ := strings.Cut(line, ":")
	var m member
	heading, m.halted = strings.CutSuffix(heading, " halted")
	heading, m.slow = strings.CutSuffix(heading, " slow")
	var name string
	head, tail := &m.place.Head, &m.place.Tail
	switch n, _ := fmt.Sscanf(heading, "particle %s (%d,%d) (%d,%d)", &name, &head.X, &head.Y, &tail.X, &tail.Y); n {
	case 3:
		*tail = *head
	case 5:
	default:
		return errors.New("not a name and a place")
	}
	m.plan, err = parsePlan(actions)
	s.names, s.members = append(s.names, name), append(s.members, m)
	return err
}

// matches reports whether m is the message FROM TO KIND.
func (s *script) matches(m *pb.Message, words []string) bool {
	return slices.Equal(words, []string{s.name(m.From), s.name(m.To), m.Kind.String()})
}

// with passes the oldest message that words describe to take.
func (s *script) with(words []string, take func(k int)) error {
	k := slices.IndexFunc(s.system.inFlight, func(m *pb.Message) bool { return s.matches(m, words) })
	switch {
	case k < 0:
		return errors.New("no such message is in flight")
	case !s.system.mayArrive(k):
		return errors.New("it would overtake another message on its bond")
	}
	take(k)
	return nil
}

// settle steps each particle, and delivers the oldest message until only those
// that held describes, and those behind them, are left.
func (s *script) settle(held []string) error {
	for i := range s.members {
		s.system.step(int32(i))
	}
	const maxMessages = 1000
	for range maxMessages {
		k := s.next(held)
		if k < 0 {
			return nil
		}
		s.system.deliver(k)
	}
	return fmt.Errorf("livelock: no rest after %d messages", maxMessages)
}

func (s *script) next(held []string) int {
	for k, m := range s.system.inFlight {
		if !s.matches(m, held) && s.system.mayArrive(k) {
			return k
		}
	}
	return -1
}
