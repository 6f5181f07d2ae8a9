package app

import (
	"github.com/amoebot-emu/amoebot/internal/synchronous"
	"github.com/amoebot-emu/amoebot/particle/general"
	"github.com/amoebot-emu/amoebot/particle/movement"
)

var _ = algorithms(general.Path, general.Ring, movement.Bold, movement.Cautious)

// listSynchronous lists the algorithms that only sweep takes.
func listSynchronous() (list []listed) {
	for _, a := range synchronous.Algorithms() {
		list = append(list, listed{a.Name, a.Summary})
	}
	return list
}

// refuseSynchronous returns an error if name is a synchronous algorithm.
func refuseSynchronous(name string) error {
	if synchronous.Find(name) == nil {
		return nil
	}
	return usage("%s is synchronous and has a global view, so no particle can run it; measure it with \"amoebot sweep %[1]s\"", name)
}
