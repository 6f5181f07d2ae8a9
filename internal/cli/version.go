package cli

import (
	"fmt"
	"runtime/debug"
)

// release is set by the linker in release archives.
var release string

func version() string {
	info, ok := debug.ReadBuildInfo()
	if release != "" || !ok {
		return release
	}
	return fmt.Sprintf("%s, built with %s", info.Main.Version, info.GoVersion)
}
