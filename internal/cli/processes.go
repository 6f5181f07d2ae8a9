package cli

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
)

// groupVariable tells a host that it belongs to one run, which has started it.
const groupVariable = "AMOEBOT_HOST_GROUP"

// launcher returns the nats.Options.Launch that starts count copies of this program as hosts.
func (c *cli) launcher(count int) func(link.Access, string, func(error)) (func(), error) {
	return func(access link.Access, group string, lost func(error)) (func(), error) {
		program, err := os.Executable()
		if err != nil {
			return nil, fmt.Errorf("cannot find this program to start hosts: %w", err)
		}
		// The children read this pipe, and so notice even a parent that is killed.
		lifeline, held, err := os.Pipe()
		if err != nil {
			return nil, err
		}
		defer lifeline.Close()
		f := &family{lifeline: held, lost: lost}
		env := childEnvironment(access, group, count)
		for i := range count {
			name := fmt.Sprintf("process-%0*d", len(fmt.Sprint(count)), i+1)
			child := exec.Command(program, "host", "--name", name)
			// What an algorithm prints must not get into the result.
			child.Env, child.Stdin, child.Stdout, child.Stderr = env, lifeline, c.stderr, c.stderr
			if err := f.start(name, child); err != nil {
				f.stop()
				return nil, err
			}
		}
		return f.stop, nil
	}
}

// childEnvironment carries the secrets, since anyone can read a process's arguments.
// Of two values for one variable, the later counts.
func childEnvironment(access link.Access, group string, count int) []string {
	cores := runtime.GOMAXPROCS(0)
	env := append([]string{fmt.Sprint("GOMAXPROCS=", min(cores, (2*cores+count-1)/count))}, os.Environ()...)
	for _, s := range settingsOf(&access) {
		env = append(env, s.variable+"="+*s.value)
	}
	return append(env, groupVariable+"="+group)
}

// family is the host processes of one run.
type family struct {
	lifeline *os.File
	lost     func(error)
	children []*os.Process
	stopping atomic.Bool
	running  sync.WaitGroup
}

func (f *family) start(name string, child *exec.Cmd) error {
	if err := child.Start(); err != nil {
		return fmt.Errorf("cannot start host %q: %w", name, err)
	}
	f.children = append(f.children, child.Process)
	f.running.Go(func() {
		_ = child.Wait() // its state tells more
		if !f.stopping.Load() {
			f.lost(fmt.Errorf("host %q has ended: %v", name, child.ProcessState))
		}
	})
	return nil
}

// stop returns when all have ended. They have nothing to save, and may be stuck.
func (f *family) stop() {
	f.stopping.Store(true)
	for _, child := range f.children {
		_ = child.Kill() // it fails for one that has ended
	}
	f.running.Wait()
	f.lifeline.Close()
}
