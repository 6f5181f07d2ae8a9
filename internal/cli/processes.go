package cli

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/amoebot-emu/amoebot/internal/engine/nats"
	"github.com/amoebot-emu/amoebot/internal/engine/nats/link"
)

// groupVariable tells a host that it belongs to one run, which has started it.
const groupVariable = "AMOEBOT_HOST_GROUP"

// launcher returns what starts a copy of this program as one of count hosts.
func (c *cli) launcher(count int) nats.Launch {
	return func(access link.Access, group, name string, ended func(string)) (func(), error) {
		program, err := runningProgram()
		if err != nil {
			return nil, err
		}
		child := exec.Command(program, "host", "--name", name)
		// What an algorithm prints must not get into the result.
		child.Env, child.Stdout, child.Stderr = childEnvironment(access, group, count), c.stderr, c.stderr
		// The child reads this pipe, and so notices even a parent that is killed.
		if _, err := child.StdinPipe(); err != nil {
			return nil, err
		}
		if err := child.Start(); err != nil {
			return nil, err
		}
		var (
			stopping atomic.Bool
			running  sync.WaitGroup
		)
		running.Go(func() {
			_ = child.Wait() // its state tells more
			if !stopping.Load() {
				ended(child.ProcessState.String())
			}
		})
		// It has nothing to save, and may be stuck.
		return func() {
			stopping.Store(true)
			_ = child.Process.Kill() // it fails for one that has ended
			running.Wait()
		}, nil
	}
}

// runningProgram returns a path to this very build. By the time of a recovery, a newer one
// may have taken its name. Only Linux keeps another, under which a process is listed as "exe".
func runningProgram() (string, error) {
	const kept = "/proc/self/exe"
	path, err := os.Executable()
	named, _ := os.Stat(path) // one that is gone is not the same
	if running, missing := os.Stat(kept); missing == nil && !os.SameFile(running, named) {
		return kept, nil
	}
	return path, err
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
