//go:build !linux

package run

// processRooms returns none, since only Linux holds a process to such limits.
func processRooms() []room { return nil }
