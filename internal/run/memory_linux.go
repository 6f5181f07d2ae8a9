package run

import (
	"fmt"
	"os"
	"syscall"
)

// processRooms returns what the process's own limits leave. They count address
// space, of which Go and the C library reserve far more than they touch.
func processRooms() (list []room) {
	const laterThreads = 64 << 20
	var all, data, skipped uint64 // in pages
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(text), &all, &skipped, &skipped, &skipped, &skipped, &data) // without them the room is too large, as it would be unknown
	}
	for _, l := range []struct {
		resource int
		used     uint64
		name     string
	}{{syscall.RLIMIT_AS, all, "ulimit -v"}, {syscall.RLIMIT_DATA, data, "ulimit -d"}} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(l.resource, &limit) == nil && limit.Cur < 1<<62 {
			left := limit.Cur - min(limit.Cur, l.used*uint64(os.Getpagesize()))
			list = append(list, room{bytes: left - min(left/2, laterThreads+left/10), limit: "the process's limit (" + l.name + ")", perProcess: true})
		}
	}
	return list
}
