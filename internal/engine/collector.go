package engine

import (
	"runtime"
	"sync"
	"weak"
)

// ballast is shared by all who want it at one time, and freed after the last.
var ballast struct {
	sync.Mutex
	weak.Pointer[[16 << 20]byte]
}

// CollectRarely makes the garbage collector wait longer, until its result is called.
// Small runs leave so little alive that it would otherwise stop all cores every few
// milliseconds. The ballast is never written to, and changes no setting of the
// process, so any number of callers may overlap.
func CollectRarely() (restore func()) {
	ballast.Lock()
	defer ballast.Unlock()
	held := ballast.Value()
	if held == nil {
		held = new([16 << 20]byte)
		ballast.Pointer = weak.Make(held)
	}
	return func() { runtime.KeepAlive(held) }
}
