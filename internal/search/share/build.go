package share

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
)

// build tells the files of two programs apart. Trials can miss a rare difference,
// so only the same file proves that two agree.
type build struct {
	// File sums the program, and Recipe how it was built. Either is empty if it is unknown.
	File, Recipe string
}

// errStale is for a host that was left running while the source changed.
var errStale = errors.New("this program was built in the same way as the search's and is another file, so its source differs; restart it with the search's file")

// stale reports whether the source differs. Builds for other platforms must mix, so another file is not enough.
func (b build) stale(other build) bool {
	return b.Recipe != "" && b.Recipe == other.Recipe && b.File != "" && other.File != "" && b.File != other.File
}

// ownBuild opens the file at once, before a newer build can take its name, and reads it when first asked.
var ownBuild = sync.OnceValue(func() func() build {
	path, _ := os.Executable() // then Open fails
	file, err := os.Open(path)
	return sync.OnceValue(func() build {
		if err != nil {
			return build{}
		}
		defer file.Close()
		return build{sum(file), recipe()}
	})
})

func sum(r io.Reader) string {
	h := crc32.NewIEEE()
	size, err := io.Copy(h, r)
	if err != nil {
		return ""
	}
	return fmt.Sprint(size, "-", h.Sum32())
}

// recipe sums what decides a Go program's bytes besides its source: the compiler, its settings, and the folder.
func recipe() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return ""
	}
	_, thisFile, _, _ := runtime.Caller(0)
	parts := []string{info.GoVersion, info.Path, thisFile}
	for _, s := range info.Settings {
		if !strings.HasPrefix(s.Key, "vcs.") { // those describe the source
			parts = append(parts, s.Key, s.Value)
		}
	}
	return sum(strings.NewReader(strings.Join(parts, "\n")))
}
