package parallel

import "runtime"

// CollectRarely makes the garbage collector wait longer, until its result is called.
// Small runs leave so little alive that it would otherwise stop all cores every few
// milliseconds. The ballast is never written to, and changes no setting of the
// process, so any number of callers may overlap.
func CollectRarely() (restore func()) {
	ballast := make([]byte, 16<<20)
	return func() { runtime.KeepAlive(ballast) }
}
